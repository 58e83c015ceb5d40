#pragma once

#include <cstdint>

#include "platform/random.hpp"

namespace libtm::core {

// How long to stay away after losing `conflicts` times in a row: random, and linear in that number.
uint64_t backoff_ns(unsigned conflicts, Random& random);

}  // namespace libtm::core
