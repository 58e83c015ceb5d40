// When, and on which thread, the program's values are destroyed.
//
// A value whose destructor may do more than free memory is a counted version. Its owner, a var or a
// container, is one user, and each attempt that looks at it pins it as another. The last user
// destroys it. Only the bytes of the version wait in a batch, so a late pin can safely fail.
//
// A leftover is to be destroyed as soon as the thread has no attempt open: a version whose last pin
// it has dropped, or what a var or a container kept on the heap when it died. Commit and rollback
// leave that as consistent as any other data, so no log needs to know.
#pragma once

#include <tm/object.h>

#include <atomic>

#include "runtime/descriptor/transaction.hpp"

namespace libtm::core {

// Relaxed: that bit never changes.
inline bool is_counted(tm_version& version) {
  return std::atomic_ref(version.users).load(std::memory_order_relaxed) != 0;
}

// False if the last user has gone.
bool try_add_user(tm_version& version);

// True for the last.
bool remove_user(tm_version& version);

// Until the attempt ends. False if it is too late, which shows that the attempt is out of date.
bool try_pin(Transaction& tx, tm_version& version);
void unpin(Transaction& tx, tm_version& version);

// After a commit or a rollback.
void unpin_all(Transaction& tx);

// The owner's use, after a commit that has unlinked the version.
void release_unlinked(Transaction& tx, tm_version& version);

void add_leftover(Transaction& tx, tm_retiree& leftover);

// Outside a transaction.
void destroy_leftovers(Transaction& tx);

// The same between the attempts of one. The destructors' own transactions get another descriptor.
void destroy_leftovers_aside(Transaction& tx, tm_thread& unregistered);

}  // namespace libtm::core
