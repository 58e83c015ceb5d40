// What a transaction leaves to be done when its outcome is known: frees and callbacks.
#pragma once

#include "runtime/descriptor/failures.hpp"
#include "runtime/descriptor/transaction.hpp"

namespace libtm::core {

// Inline, or the copy of `action` would wait for the caller's narrower stores to it.
[[gnu::always_inline]] inline void add_action(Transaction& tx, const Action& action) {
  make_room(tx.actions);
  tx.actions.push_into_room(action);
  tx.flags |= Transaction::kHasCommitWork;
}

// `is_unreachable`: no running attempt can still read what the transaction has unlinked.
void run_commit_actions(Transaction& tx, bool is_unreachable);

// The cleanup for commit actions that run while one's exception is leaving.
void refuse_second_exception(void* argument);

bool has_destructors(const Transaction& tx);

// Whether the attempt has allocated it.
bool is_in_own_block(const Transaction& tx, const void* address);

// The two halves of a rollback's work. The second comes after the engine's.
void run_abort_callbacks(Transaction& tx);
void release_blocks_after_abort(Transaction& tx);

// Whether a cancel can undo those from `first` on.
bool can_undo_actions(const Transaction& tx, size_t first);

// For a cancelled inner transaction, whose actions start at `first`. `is_forgotten`: no log points
// into its blocks.
void cancel_actions(Transaction& tx, size_t first, bool is_forgotten);

}  // namespace libtm::core
