// Reductions that seem meant for a split array, and do not get its speed.
#pragma once

#include "runtime/descriptor/transaction.hpp"

namespace libtm::core::check {

void look_for_missed_split(Transaction& tx, const void* address, Reduction by);

}  // namespace libtm::core::check
