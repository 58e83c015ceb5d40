// A loop's chunks as ordered transactions on the engine, dealt out to the pool. They can do all
// that a transaction can, beside any other, but each waits for the one before it.
#pragma once

#include "features/loops/loop.hpp"
#include "features/loops/steering.hpp"

namespace libtm::core {

// From `first`, for as long as the steering says.
Iterated run_in_transactions(Transaction& caller, const Loop& loop, uint64_t first,
                             Steering& steering);

}  // namespace libtm::core
