#pragma once

#include <cstdint>

namespace libtm::core {

// Monotonic, and the same on every core.
uint64_t now_ns();

}  // namespace libtm::core
