// What a thread's attempts do during the watch period. Each notes the words that it changes, and
// its commit wakes their watchers. One that follows a retry also watches each word before it
// touches it. Both happen in front of the engine, so they hold for any engine and unlogged modes.
#pragma once

#include <tm/wait.h>

#include "features/waiting/watches.hpp"
#include "runtime/threads/per_thread.hpp"

namespace libtm::core {

struct WaitState {
  void start_attempt(Transaction& tx);
  Access wrap(Transaction& tx, const Access& next);
  void note_change(Transaction& tx, const void* address, size_t size);
  // Null unless the bytes lie in one watched word.
  Watch* watch(Transaction& tx, const void* address, size_t size);
  void stop_watching();
  // With its transaction.
  void end_wait() { wants_to_watch = false, timed_since_ns = 0; }

  // The attempt's changes.
  Log<uintptr_t> changed;
  bool may_change_anything = false;
  bool ends_period = false;

  // Its wait.
  bool wants_to_watch = false;
  bool is_watching = false;
  bool has_read = false;
  bool last_wait_was_long = false;
  bool may_miss_a_change = false;  // by an attempt from before the period, or for lack of memory
  uint64_t deadline_ns = kNoDeadline;
  uint64_t timed_since_ns = 0;  // the transaction's first TM_RETRY_FOR, or 0
  tm_branch* branch = nullptr;  // the innermost of or_else

  alignas(kCacheLine) Watcher watcher;
};

extern constinit PerThread<WaitState> wait_states;

// After a commit.
void wake_watchers(Transaction& tx);

}  // namespace libtm::core
