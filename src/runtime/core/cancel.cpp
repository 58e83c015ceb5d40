#include "runtime/core/cancel.hpp"

#include <algorithm>

#include "runtime/core/attempt.hpp"
#include "runtime/core/commit.hpp"
#include "runtime/core/rollback.hpp"
#include "runtime/descriptor/failures.hpp"
#include "runtime/memory/actions.hpp"
#include "runtime/memory/lifetimes.hpp"
#include "runtime/memory/reclamation.hpp"

namespace libtm::core {

void return_to_savepoint(Transaction& tx) {
  const Savepoint savepoint = tx.savepoints.back();
  if (!can_undo_actions(tx, savepoint.first_action)) {
    tx.flags |= Transaction::kKeepsBackups;
    restart(tx, Cause::nesting);
  }
  revert_changes(tx);
  // Where the undo log is all that knows of the writes, nothing need remember the cancelled ones.
  const bool is_forgotten = (tx.backend().paths & TM_PATH_PLAIN_WRITE) != 0;
  if (is_forgotten) tx.undo().truncate(std::min(savepoint.first_undo, tx.undo().size()));
  tx.indexes.undo.truncate(tx.undo().size());
  cancel_actions(tx, savepoint.first_action, is_forgotten);
  close_savepoint(tx);
}

void cancel(Transaction& tx) {
  // An engine's logs may point into the blocks of a cancelled inner transaction, so they stay. Past
  // this the transaction runs alone, where they need not.
  constexpr size_t kMostCancelledBytes = size_t{4} << 20;
  const bool is_outermost = tx.savepoints.empty();
  if (is_outermost && (tx.flags & TM_FLAG_CANCELLABLE) == 0) {
    misuse("TM_CANCEL has no TM_TRY to leave; begin the transaction with if (TM_TRY())");
  }
  if (tx.is_irrevocable() && (is_outermost || !tx.savepoints.back().was_irrevocable)) {
    misuse("TM_CANCEL after TM_IRREVOCABLE cannot undo what has happened; cancel before it");
  }
  if (is_outermost) {
    roll_back(tx, Cause::cancel);
    call_hooks<&Hooks::after_rollback>(tx, Cause::cancel);
    tx.conflicts = 0;
    become_idle(tx);
    destroy_leftovers_aside(tx, unregistered_thread);
    limit_backlog(tx);
    return_to(tx, tx.start, TM_CANCELLED);
  }
  const Savepoint savepoint = tx.savepoints.back();
  return_to_savepoint(tx);
  if (tx.cancelled_bytes > kMostCancelledBytes) restart(tx, Cause::memory);
  tx.depth = savepoint.depth;
  end(tx);
  return_to(tx, savepoint.point, TM_CANCELLED);
}

}  // namespace libtm::core
