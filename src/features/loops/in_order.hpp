// A loop's iterations, one after another on its caller.
#pragma once

#include "features/loops/loop.hpp"
#include "features/loops/steering.hpp"

namespace libtm::core {

// Runs iterations from `first` for some microseconds, and updates `now`.
Iterated run_in_order(Transaction& tx, const Loop& loop, uint64_t first, Pace& pace, uint64_t& now);

}  // namespace libtm::core
