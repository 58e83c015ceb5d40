// Which hardware the process uses.
#pragma once

#include "platform/htm/native.hpp"

namespace libtm::core::htm {

// What the engine runs on; null if only its fallback. Set by its start.
inline constinit OnOwnLines<Hardware*> chosen_hardware{nullptr};
inline constexpr Hardware*& hardware = chosen_hardware.value;

inline bool is_on_real_hardware() { return hardware != nullptr && !hardware->abilities().is_model; }

// The CPU's, if it commits and TM_HTM allows it; or null.
Hardware* usable_native_hardware();

// From an engine's start. Warns if `chosen` is null.
void use_hardware(Hardware* chosen, const char* engine_name, const char* fallback);

// Engine::tracks_plain_accesses.
bool tracks_plain_accesses();

}  // namespace libtm::core::htm
