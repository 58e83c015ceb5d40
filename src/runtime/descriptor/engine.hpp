// What an algorithm gives the runtime. Nesting, allocation, callbacks, local undo, statistics and
// the folding of reductions are the runtime's.
#pragma once

#include <tm/runtime.h>

#include <atomic>
#include <cstddef>
#include <cstdint>

namespace libtm::core {

struct Transaction;

// A set of entry points. An engine may have several. See access_of() in
// runtime/access/entry_points.hpp.
struct Access {
  uint32_t paths;  // TM_PATH_*: what <tm/access.h> may do without calling them
  decltype(tm_thread::read) read;
  decltype(tm_thread::write) write;
  decltype(tm_thread::reduce) reduce;
  bool writes_in_place = false;  // so that a plain load sees them
};

// How an attempt in a hardware transaction gets its turn, which must stay out of its read set.
struct HardwareAttempt {
  bool (*try_take_turn)(Transaction&);
  void (*take_turn)(Transaction&);
  bool (*has_written)(const Transaction&);  // its stores are in no log
  bool tracks_plain_accesses;               // false for a model
};

struct Engine {
  // Once, before the first transaction. May be null.
  void (*start)() = nullptr;

  // Starts an attempt, inside the gate, and chooses its entry points with use().
  void (*begin)(Transaction&) = nullptr;

  // Calls take_turn(), then makes the attempt's writes and its pending reductions (both may be in
  // Transaction::updates) visible at once, or calls restart(). Under a sequencer it validates
  // even an attempt that wrote nothing.
  void (*commit)(Transaction&) = nullptr;

  // Releases what the attempt holds. The undo log has been applied by then.
  void (*rollback)(Transaction&) = nullptr;

  // Whether all that the attempt has read is still current. It never rolls back. May be null.
  // If no other attempt runs, one that `may_dirty_memory` can then let go with rollback(), keep its
  // writes, and go on alone.
  bool (*reads_are_current)(Transaction&) = nullptr;

  // For an engine whose own logs point to data; see runtime/memory/forgetting.hpp. May be null.
  void (*forget)(Transaction&, uintptr_t begin, size_t bytes) = nullptr;

  // Between attempts: frees what the engine keeps for the thread. May be null.
  void (*release_memory)(Transaction&) = nullptr;

  // For an engine that reclaims versions in its own way: frees those that are safe. May be null.
  void (*reclaim)() = nullptr;

  // In the child of a fork: forgets what other threads held outside the gate. May be null.
  void (*after_fork)() = nullptr;

  // Whether its attempts isolate and undo plain accesses too. May be null.
  bool (*tracks_plain_accesses)() = nullptr;

  // For an engine that has a choice: from now on, run only attempts that write in place. May be
  // null.
  void (*keep_writes_in_place)() = nullptr;

  // Speculative writes may go to memory before the commit.
  bool may_dirty_memory = false;

  // No other attempt reads or writes while one of this engine does, and it is never invalidated.
  bool runs_alone = false;

  // Its commit also applies the queue of runtime/reductions/queue.hpp.
  bool commits_queue = false;

  // Threads commit round-robin unless TM_SEQUENCER says otherwise.
  bool prefers_round = false;
  // It has objects of its own (engines/objects/), and must not wait for another attempt, or run
  // alone, just because of conflicts.
  bool is_nonblocking = false;
};

// Set when the library loads, and changed only while the gate is closed.
inline constinit std::atomic<const Engine*> chosen_engine{nullptr};

}  // namespace libtm::core
