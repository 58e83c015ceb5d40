// What a thread's attempts do during a vigil. Each notes the words that it changes, and its commit
// wakes their watchers. One that follows a retry also watches each word before it touches it. Both
// happen in front of the engine, so they hold for any engine and for unlogged modes.
#pragma once

#include <tm/wait.h>

#include "features/waiting/watches.hpp"
#include "runtime/threads/per_thread.hpp"

namespace libtm::core {

struct Lookout {
  void start_attempt(Transaction& tx);
  Access wrap(Transaction& tx, const Access& next);
  void note_change(Transaction& tx, const void* address, size_t size);
  void watch(Transaction& tx, const void* address, size_t size);
  void stop_watching();

  // The attempt's changes.
  Log<uintptr_t> changed;
  bool may_change_anything = false;
  bool ends_vigil = false;

  // Its wait.
  bool wants_to_watch = false;
  bool is_watching = false;
  bool has_read = false;
  bool has_missed_a_word = false;  // for lack of memory
  uint64_t deadline_ns = kNoDeadline;
  tm_branch* branch = nullptr;  // the innermost of or_else

  alignas(kCacheLine) Watcher watcher;
};

extern constinit PerThread<Lookout> lookouts;

// After a commit.
void wake_watchers(Transaction& tx);

}  // namespace libtm::core
