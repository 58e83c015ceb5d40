// Waiting until running attempts can no longer touch data that was unlinked before the call. The
// caller is away from the gate.
#pragma once

#include "runtime/descriptor/transaction.hpp"

namespace libtm::core {

// Until each has ended.
void quiesce();

// The same for data that the caller's commit has unlinked. An attempt that runs alone by now has
// seen that commit, and may be waiting for the caller.
void quiesce_after_commit();

// As quiesce(), but it gives up on an attempt that has stalled, and says so once for each.
bool quiesce_unless_blocked();

// For data that attempts reach only through transactional reads. One whose reads are still current
// holds no pointer to it, so a long attempt is asked to validate, and need not end.
void wait_for_stale_readers();

// Around the commit of a transaction that has kPrivatizes. A writer waits for stale readers. One
// that only read may have learned from a writer that data is now its own, so it waits too while any
// writer still does.
inline void start_privatizing(Transaction& tx) {
  if (tx.has_written() || tx.hardware != nullptr) tx.shared.set_privatizing(true);
}
void finish_privatizing(Transaction& tx);

// The request is a bit in tm_thread::paths, which also sends the next read to its entry point.
inline constexpr uint32_t kAskedToValidate = 1U << 31;
void validate_on_request(Transaction& tx);

}  // namespace libtm::core
