// The entries of a descriptor's logs.
#pragma once

#include <tm/object.h>

#include <atomic>
#include <cstddef>
#include <cstdint>

#include "platform/cpu/checkpoint.hpp"
#include "sets/log.hpp"
#include "sets/log_index.hpp"

namespace libtm::core {

struct Transaction;

// Where control goes after a rollback.
struct ReturnPoint {
  // Another runtime's interface returns in its own way; `outcome` is TM_RESTARTED or TM_CANCELLED.
  using Resume = void (*)(Transaction& tx, const Checkpoint& checkpoint, int outcome);

  Checkpoint checkpoint;
  Resume resume;  // must not return; null to jump to the checkpoint
};

// The start of an inner transaction that can cancel.
struct Savepoint {
  ReturnPoint point;
  uint64_t depth;
  size_t first_change;
  size_t first_action;
  size_t first_undo;
  bool was_irrevocable;
  bool has_permanent_effects = false;  // TM_IRREVOCABLE has been called since
};

// What to put back if it does.
struct Change {
  enum class Kind : uint8_t { shared, local, entry };

  Kind kind;
  uint8_t size;
  void* target;    // the location; for an entry, its set
  uintptr_t word;  // of an entry; for local, the result of place_in_frames()
  uint64_t bits;   // of an entry, Update::value
  uint64_t operands = 0;
  uint64_t kinds = 0;
};

// For memory that ceases to exist during an attempt; see runtime/memory/forgetting.hpp.
struct LogIndexes {
  bool are_in_use() const { return undo.is_in_use() || changes.is_in_use() || reads.is_in_use(); }
  void release() {
    for (LogIndex* index : {&undo, &changes, &reads}) index->release();
  }

  LogIndex undo;
  LogIndex changes;
  LogIndex reads;  // for an engine that validates by value
};

// Work for when the outcome is known.
struct Action {
  enum class Kind {
    allocated,  // released on rollback
    cancelled,  // allocated by an inner transaction that is undone; released either way
    freed,      // retired on commit
    retired,    // retired either way
    on_commit,
    on_abort,
    destroy_on_commit,  // once no other attempt can read the object
    retire_on_commit,   // a tm_retiree
    release_on_commit,  // a counted tm_version
    changed_in_place,   // a version that only a cancel from before action number `bytes` can undo
    destroy_on_abort,   // as a part of the attempt that is undone
    spent,
  };

  Kind kind;
  void* argument;
  void (*function)(void*) = nullptr;  // of the first two kinds, what releases the block
  size_t bytes = 0;                   // and its size, or a retiree's
};

// Freed blocks and retirees that wait together.
struct Batch {
  bool empty() const { return bytes == 0; }

  Log<void*> blocks;
  tm_retiree* retirees = nullptr;
  size_t bytes = 0;
  uint64_t epoch = 0;  // of the gate; they were unlinked before it
  Batch* next = nullptr;
};

// One thread's freed blocks that a running attempt may still read.
struct Limbo {
  static constexpr size_t kMostBatchBytes = size_t{1} << 20;

  Batch fresh;
  Batch sealed;
  Batch safe;  // out of reach by now; see free_one_safe_block()
  size_t batch_bytes = kMostBatchBytes;
  // Any thread may take these to the backlog, since a module that holds their code may be unloaded.
  std::atomic<tm_retiree*> retirees{nullptr};
  size_t retiree_count = 0;  // since this thread last did
  size_t retiree_bytes = 0;
  uint64_t retirees_due_ns = 0;
};

}  // namespace libtm::core
