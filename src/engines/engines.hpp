// The engines, and the table that lists them.
#pragma once

#include <span>
#include <string_view>

#include "runtime/engine.hpp"

namespace libtm::core {

extern const Engine kAutoEngine;
extern const Engine kEagerEngine;
extern const Engine kSwissEngine;
extern const Engine kReduxTsEngine;
extern const Engine kTpoEngine;
extern const Engine kReduxCtiEngine;
extern const Engine kNorecEngine;
extern const Engine kTl2Engine;
extern const Engine kTwoPhaseLockingEngine;
extern const Engine kMvccEngine;
extern const Engine kTsxEngine;
extern const Engine kPower8Engine;
extern const Engine kHtmSimEngine;
extern const Engine kHybridEngine;
extern const Engine kLockEngine;

// For the auto engine: hybrid if it would have hardware to run on, or null.
const Engine* engine_for_working_hardware();

struct EngineRow {
  const char* name;
  const char* alias;  // or null
  const Engine* engine;
  unsigned topics;  // the settings that it uses
  const char* summary;
  bool (*runs_natively)() = nullptr;  // null: always. False for a model or missing hardware.
};

std::span<const EngineRow> engine_table();

// Null if there is none of that name.
const EngineRow* find_engine(std::string_view name);

}  // namespace libtm::core
