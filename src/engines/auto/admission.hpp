#pragma once

#include "runtime/transaction.hpp"

namespace libtm::core {

// With more threads than cores, preempted transactions stay open for whole time slices and conflict
// with everything. True if as many others are running one as there are cores.
bool is_overbooked(const Transaction& tx);

// Outside the gate: sleeps for as long as that is right, but for a fifth of a second at most.
void sit_out(Transaction& tx, bool (*is_still_right)(const Transaction&));

}  // namespace libtm::core
