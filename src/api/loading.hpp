#pragma once

#include "engines/engines.hpp"

namespace libtm::core {

// Reads the settings and chooses the engine, once. The library's constructor calls it, and so must
// anything that another constructor could reach first.
const EngineRow& load();

}  // namespace libtm::core
