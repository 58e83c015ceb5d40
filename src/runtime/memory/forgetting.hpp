// Memory that ceases to exist while an attempt's logs point to it, as a libtm::var does whose owner
// is dropped in a transaction.
#pragma once

#include "runtime/descriptor/transaction.hpp"

namespace libtm::core {

// No commit, rollback or validation of the attempt will touch the bytes because of what it has done
// so far. It never rolls back.
void forget(Transaction& tx, uintptr_t begin, size_t bytes);

}  // namespace libtm::core
