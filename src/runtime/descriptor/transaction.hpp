#pragma once

#include <tm/runtime.h>
#include <atomic>
#include <cassert>
#include <cstdint>

#include "config/counters.hpp"
#include "order/sequencer.hpp"
#include "platform/random.hpp"
#include "runtime/descriptor/engine.hpp"
#include "runtime/descriptor/presence.hpp"
#include "runtime/descriptor/records.hpp"
#include "runtime/descriptor/state.hpp"
#include "sets/extents.hpp"
#include "sets/undo_log.hpp"
#include "sets/update_set.hpp"

namespace libtm::core {

// The places in the chain of entry points from the engine up to the program; see
// features/ranks.hpp.
inline constexpr unsigned kRanks = 12;
inline constexpr unsigned kRankOfDetours = 1;

// An attempt of another thread.
struct Rival {
  Transaction* tx = nullptr;
  Status attempt;
};

// Set by an engine that reserves the gate for the thread; see runtime/core/shortcut.hpp.
struct ShortcutTerms {
  uint64_t period_mask = 0;    // an attempt whose number has none of these bits goes to the engine
  Counter* commits = nullptr;  // counted beside Event::commits
  Counter* writing_commits = nullptr;  // or null
};

// A thread's descriptor. It is reused by later threads and never freed, so others may keep a
// pointer to it.
struct Transaction : tm_thread {
  // Flags beside TM_FLAG_*, from the caller of a begin.
  static constexpr unsigned kDeclaredWriter = 1 << 8;  // by a compiler; the logs may not show it
  static constexpr unsigned kOneAccess = 1 << 15;     // begun for an access outside any transaction
  static constexpr unsigned kMayBypass = 1 << 16;     // it may run uninstrumented if it is alone
  static constexpr unsigned kTriesOnce = 1 << 17;     // after a rollback the program gives it up
  static constexpr unsigned kKeepsBackups = 1 << 18;  // see tm_prepare_change
  // Flags that say what the end must do. A begin may ask for kClosedGate.
  static constexpr unsigned kOnEngine = 1 << 10;  // call the engine: the shortcut will not do
  static constexpr unsigned kRetried = 1 << 11;
  static constexpr unsigned kClosedGate = 1 << 12;
  static constexpr unsigned kHasChores = 1 << 13;  // a turn to pass, actions, or hooks to call
  static constexpr unsigned kRounds = 1 << 14;     // it has made a floating-point reduction
  static constexpr unsigned kLongEnd = kRetried | kClosedGate | kHasChores;

  // Steps between the program and the engine; see runtime/access/detours.hpp.
  static constexpr unsigned kPending = 1;  // reductions
  static constexpr unsigned kQueued = 2;   // the same in the queue; with no other but kDiverted
  static constexpr unsigned kSavepoints = 4;
  static constexpr unsigned kFakeFrames = 8;  // for as long as the thread lives
  static constexpr unsigned kWrapped = 16;    // by the features in `wrappers`
  static constexpr unsigned kDiverted = 32;

  constexpr explicit Transaction(const Access& entry_points = {}) : tm_thread{} {
    expose(entry_points);
  }
  static Transaction& from(tm_thread* thread) { return *static_cast<Transaction*>(thread); }

  void become(State next) {
#ifdef LIBTM_ASSERTIONS
    assert(may_follow(state, next));
    assert(next < State::alone || engine->runs_alone);
    assert(next <= State::starting || presence.status().is_inside());
    assert(next != State::paused || (sequencer != nullptr && savepoints.empty()));
    if (next <= State::starting) {
      assert(undo().empty() && updates.empty() && stripes_read().empty() && stripes_owned.empty());
      assert(savepoints.empty() && diversion == nullptr && (detours & ~kFakeFrames) == 0);
    }
#endif
    state = next;
  }
  bool is_irrevocable() const { return state >= State::irrevocable; }
  bool is_diverted() const { return (detours & kDiverted) != 0; }
  bool is_provisional() const { return sequencer != nullptr && sequencer->is_provisional(); }

  // See <tm/access.h>. Release: pairs with the load of a thread that would clear it.
  void set_reduces_freely(bool is_free) {
    std::atomic_ref(free_bytes)
        .store(is_free && windows != nullptr ? windows->bytes : 0, std::memory_order_release);
  }
  // Under one, even a lone reduction is a transaction.
  void set_standing_sequencer(Sequencer* standing) {
    standing_sequencer = standing;
    set_reduces_freely(false);
  }

  // Where the core's detours send an access: to the engine, or to a wrapper that stands in for it.
  const Access& backend() const {
    return wrappers % (1U << kRankOfDetours) != 0 ? behind[kRankOfDetours] : *access;
  }

  Access exposed() const { return {paths, read, write, reduce}; }
  constexpr void expose(const Access& entry_points) {
    paths = entry_points.paths;
    read = entry_points.read;
    write = entry_points.write;
    reduce = entry_points.reduce;
  }

  // The quick half of the tests in runtime/data/frames.hpp.
  [[gnu::always_inline]] bool may_be_in_frames(const void* address) const {
    return bits_of(address) >= stack_position() && bits_of(address) < stack_top;
  }

  // As far as the logs or the compiler tell.
  bool has_written() {
    return !undo().empty() || !updates.empty() || (detours & kQueued) != 0 ||
           (flags & kDeclaredWriter) != 0;
  }

  LogView<uint64_t*> stripes_read() { return LogView<uint64_t*>(read_log); }
  LogView<tm_queued_reduction> queue() { return LogView<tm_queued_reduction>(reduction_log); }
  UndoLog undo() { return UndoLog(undo_log); }

  // The transaction.
  uint32_t depth = 0;
  State state = State::idle;  // beside depth, so that an end clears both with one store
  unsigned flags = 0;
  unsigned conflicts = 0;  // in a row
  const char* site = nullptr;
  Sequencer* sequencer = nullptr;
  ReturnPoint start{};

  // The attempt.
  const Engine* engine = nullptr;
  const Access* access = nullptr;  // the engine's entry points
  unsigned detours = 0;
  unsigned wrappers = 0;  // a bit for each rank
  UpdateSet updates;
  Log<uint64_t*> stripes_owned;
  Log<Action> actions;
  Log<Savepoint> savepoints;
  Log<Change> changes;
  UpdateSet mirrors;
  LogIndexes indexes;
  Log<tm_version*> pins;                      // see runtime/memory/lifetimes.hpp
  tm_retiree* leftovers = nullptr;            // likewise
  size_t cancelled_bytes = 0;                 // in blocks that inner transactions have left
  const HardwareAttempt* hardware = nullptr;  // null in software
  Rival winner;                               // set by an engine that gives way, for the back-off
  const Access* diversion = nullptr;          // under kDiverted, where accesses go instead
  UpdateSet discarded_writes;
  Access behind[kRanks] = {};        // each wrapper
  StripeHash stripe_hash = nullptr;  // while the engine uses one

  // The thread.
  ShortcutTerms shortcut;
  unsigned number = 0;                      // from 1; its mark in lock words
  Sequencer* standing_sequencer = nullptr;  // for every transaction, in place of the positions
  Ticket ticket;
  Counters counters;
  Cause last_cause{};  // of its latest rollback
  Random random;
  Limbo limbo;
  Extents declared;  // all that its present or next transaction touches; empty if it has not said
  Checkpoint inner_checkpoint{};  // where a nested begin saves its registers
  Presence presence;
  std::atomic<bool> is_registered{false};
  std::atomic<int> system_id{0};  // the kernel's name for the thread, for messages
};

// tm_stripe_of for code that an engine with a choice of hash may run.
inline uint64_t* stripe_of(const Transaction& tx, const void* address) {
  if (tx.stripe_hash == nullptr) [[likely]]
    return tm_stripe_of(&tx, address);
  return tx.stripes + (tx.stripe_hash(bits_of(address) >> tx.stripe_shift) & tx.stripe_mask);
}

// Null if the calling thread is not registered.
inline Transaction* current_if_registered() {
  return tm_current->checkpoint != nullptr ? &Transaction::from(tm_current) : nullptr;
}

// Null if the calling thread is not inside a transaction.
inline Transaction* current_if_inside() {
  return Transaction::from(tm_current).depth != 0 ? &Transaction::from(tm_current) : nullptr;
}

inline Transaction& registered_transaction() { return Transaction::from(tm_registered_thread()); }

}  // namespace libtm::core
