// Where a transaction goes when the hardware cannot finish it.
#pragma once

#include "runtime/for_engines.hpp"

namespace libtm::core::htm {

// Starts the attempt in place, under the global lock.
void begin_under_lock(Transaction& tx);

// For a program that needs writes in place, which NOrec does not give: on real hardware, hybrid
// falls back to the lock instead, from its next begin on.
void fall_back_to_lock();

}  // namespace libtm::core::htm
