#pragma once

#include "runtime/descriptor/transaction.hpp"

namespace libtm::core {

// Undoes the innermost transaction that can cancel, and goes back to its begin.
[[noreturn]] void cancel(Transaction& tx);

// Undoes all since the innermost savepoint, and closes it.
void return_to_savepoint(Transaction& tx);

// Whether that transaction began after the last step that cannot be undone.
inline bool can_cancel(const Transaction& tx) {
  return !tx.is_irrevocable() || (!tx.savepoints.empty() && tx.savepoints.back().was_irrevocable &&
                                  !tx.savepoints.back().has_permanent_effects);
}

}  // namespace libtm::core
