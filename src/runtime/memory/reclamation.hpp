#pragma once

#include <atomic>
#include <cstdlib>

#include "runtime/descriptor/transaction.hpp"

namespace libtm::core {

// Outside a transaction: frees the block once no running attempt can read it.
void retire(Transaction& tx, void* block);
void retire(Transaction& tx, tm_retiree& retiree, size_t bytes);

// The same for a rollback, which can neither wait nor fail.
void retire_or_leak(Transaction& tx, void* block);

// For each block that the program gives up. A whole batch at once would overflow the allocator's
// cache for the thread, so that the allocations after it would miss there.
inline void free_one_safe_block(Limbo& limbo) {
  if (!limbo.safe.blocks.empty()) free(limbo.safe.blocks.pop());
}

// Leaves what cannot be freed yet to the backlog.
void hand_over(Limbo& limbo);
void hand_over_if_any(Limbo& limbo);

// Outside a transaction, after retiring or freeing: frees what has become safe, and waits for the
// running attempts if too much is held back.
void limit_backlog(Transaction& tx);

// TM_QUIESCE.
void quiesce_and_free_retired();

// Those that no running attempt can read, of the calling thread, which may be null, and of none.
void destroy_safe_retirees(Transaction* tx);

// A retiree's function may lie in a module that dlclose unmaps. At the exit none is, and no thread
// must be waited for.
void prepare_for_unloading();
bool must_destroy_before_unloading();

// False while attempts run one at a time, so that none can hold a stale pointer. An engine changes
// it at its start or while the gate is closed.
extern constinit std::atomic<bool> attempts_may_overlap;

// Whether a block that is unlinked by now may be freed at once by a thread outside a transaction.
bool nobody_can_read_unlinked();

}  // namespace libtm::core
