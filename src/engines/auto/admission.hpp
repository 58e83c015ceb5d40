#pragma once

#include "runtime/transaction.hpp"

namespace libtm::core {

// With more threads than cores, preempted transactions stay open for whole time slices and conflict
// with everything. True if as many others are inside as there are cores.
bool is_overbooked(const Transaction& tx);

// Outside the gate, for a thread that has lost a conflict: sleeps while the others keep the cores
// busy, up to a limit. Only losers are held back, so a program without conflicts pays nothing.
void sit_out(Transaction& tx);

}  // namespace libtm::core
