#pragma once

#include <tm/runtime.h>
#include <atomic>
#include <cassert>
#include <cstdint>

#include "config/counters.hpp"
#include "order/sequencer.hpp"
#include "platform/random.hpp"
#include "runtime/descriptor/engine.hpp"
#include "runtime/descriptor/records.hpp"
#include "runtime/descriptor/shared_state.hpp"
#include "runtime/descriptor/state.hpp"
#include "sets/undo_log.hpp"
#include "sets/update_set.hpp"

namespace libtm::core {

// The places in the chain of entry points from the engine up to the program; see
// features/ranks.hpp.
inline constexpr unsigned kRanks = 12;
inline constexpr unsigned kRankOfDetours = 1;

// An attempt of another thread, with which this one conflicts.
struct Enemy {
  Transaction* tx = nullptr;
  Status attempt;
};

// Set by an engine that biases the gate to the thread; see runtime/core/shortcut.hpp.
struct ShortcutTerms {
  uint64_t period_mask = 0;    // an attempt whose number has none of these bits goes to the engine
  Counter* commits = nullptr;  // counted beside Event::commits
  Counter* writing_commits = nullptr;  // or null
};

// A thread's descriptor: its open transaction, if any, and that transaction's current attempt.
//
// It begins with the tm_thread that the program's inline code reads. `paths` there says which
// inline accesses may run, and any other access calls `read`, `write` or `reduce`. Those entry
// points are the top of a chain: the features' wrappers, the core's detours, and the engine's
// `access`. Most attempts have only the last. Outside a transaction they run each access as one of
// its own.
//
// Only its thread changes a descriptor. Others may use `shared`, `counters`, `limbo.retirees` and
// `system_id`, and may ask for a validation through `paths`. It passes to a
// later thread and is never freed, so they may keep a pointer to it.
//
// These hold whenever the program's code runs. With assertions, become() checks most of them.
// - `depth` counts the open begins. It is 0 exactly when `state` is idle or suspended.
// - The thread is inside the gate in every state from concurrent on, until a rollback has left it.
// - In the state alone and those after it, no other attempt reads or writes.
// - Between attempts every log is empty, and there is no detour but kFakeFrames.
// - An attempt's writes are in memory with their old values in the undo log, or else in `updates`.
//   Reductions that are still pending are in `updates` or in the queue.
// - No log points to memory that is gone: a freed block waits in `limbo`, and a dying var is
//   forgotten.
struct Transaction : tm_thread {
  // ---- `flags`, beside TM_FLAG_*. Each outermost begin sets them afresh. ----

  // What the caller of the begin says about the transaction.
  static constexpr unsigned kHasUnloggedWrites = 1 << 8;      // count it as a writer all the same
  static constexpr unsigned kOneAccess = 1 << 15;             // one from outside any transaction
  static constexpr unsigned kMayRunUninstrumented = 1 << 16;  // so the program cannot undo it
  static constexpr unsigned kTriesOnce = 1 << 17;   // after a rollback the program gives it up
  static constexpr unsigned kPrivatizes = 1 << 20;  // what it unlinks is plain data afterwards
  static constexpr unsigned kGuest = 1 << 29;  // it starts the attempt itself, behind a closed gate
  // What has happened to it.
  static constexpr unsigned kHasBrokenLoop = 1 << 30;
  static constexpr unsigned kNeedsPlainCopy = 1 << 21;   // of its blocks, should it go irrevocable
  static constexpr unsigned kHoldsReferences = 1 << 22;  // counted ones, which a rollback drops
  static constexpr unsigned kHasFloatReductions = 1 << 14;
  static constexpr unsigned kKeepsBackups = 1 << 18;  // see tm_prepare_change
  static constexpr unsigned kEnclosing = 1 << 19;     // see runtime/core/suspension.hpp
  // What its end must do. A begin may ask for kClosedGate.
  static constexpr unsigned kOnEngine = 1 << 10;  // call the engine: the shortcut will not do
  static constexpr unsigned kRetried = 1 << 11;
  static constexpr unsigned kClosedGate = 1 << 12;
  static constexpr unsigned kHasCommitWork = 1 << 13;  // a turn to pass, actions, or hooks to call
  static constexpr unsigned kLongEnd = kRetried | kClosedGate | kHasCommitWork;

  // ---- `detours`: why accesses do not go straight to the engine; see access/detours.hpp ----

  static constexpr unsigned kPending = 1;  // there are pending reductions in `updates`
  static constexpr unsigned kQueued = 2;   // or in the queue; then no other is set but kRedirected
  static constexpr unsigned kSavepoints = 4;   // an inner transaction may be cancelled
  static constexpr unsigned kFakeFrames = 8;   // AddressSanitizer keeps locals off the stack
  static constexpr unsigned kWrapped = 16;     // by the features in `wrappers`
  static constexpr unsigned kRedirected = 32;  // the attempt is being undone, and they are dropped

  constexpr explicit Transaction(const Access& entry_points = {}) : tm_thread{} {
    expose(entry_points);
  }
  static Transaction& from(tm_thread* thread) { return *static_cast<Transaction*>(thread); }

  void become(State next) {
#ifdef LIBTM_ASSERTIONS
    assert(may_follow(state, next));
    assert(next < State::alone || engine->runs_alone || hardware != nullptr);
    assert(next <= State::starting || shared.status().is_inside());
    assert(next != State::suspended || (sequencer != nullptr && savepoints.empty()));
    if (next <= State::starting) {
      assert(undo().empty() && updates.empty() && stripes_read().empty() && stripes_owned.empty());
      assert(savepoints.empty() && redirection == nullptr && (detours & ~kFakeFrames) == 0);
    }
#endif
    state = next;
  }
  bool is_irrevocable() const { return state >= State::irrevocable; }
  bool is_redirected() const { return (detours & kRedirected) != 0; }
  bool is_enclosing() const { return (flags & kEnclosing) != 0; }

  // Whether inline reductions may change the thread's copies of split arrays with no log.
  // Release: pairs with the load of a thread that would clear it.
  void set_reduces_freely(bool is_free) {
    std::atomic_ref(free_bytes)
        .store(is_free && windows != nullptr ? windows->bytes : 0, std::memory_order_release);
  }
  // Under a standing sequencer, a reduction must not bypass the library.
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

  // False if the address is certainly not in the transaction's own stack frames.
  [[gnu::always_inline]] bool may_be_in_frames(const void* address) const {
    return bits_of(address) >= stack_position() && bits_of(address) < stack_top;
  }

  // As far as the logs or the compiler tell.
  bool has_written() {
    return !undo().empty() || !updates.empty() || (detours & kQueued) != 0 ||
           (flags & kHasUnloggedWrites) != 0;
  }

  LogView<uint64_t*> stripes_read() { return LogView<uint64_t*>(read_log); }
  LogView<tm_queued_reduction> queue() { return LogView<tm_queued_reduction>(reduction_log); }
  UndoLog undo() { return UndoLog(undo_log); }

  // The transaction.
  uint32_t depth = 0;
  State state = State::idle;  // beside depth, so that an end clears both with one store
  unsigned flags = 0;
  unsigned suspended_flags = 0;    // kept here, since the next begin overwrites `flags`
  unsigned conflicts = 0;          // rollbacks in a row that other transactions have caused
  const char* site = nullptr;      // where it began, for messages
  Sequencer* sequencer = nullptr;  // that says when it may commit; null if it may at any time
  ReturnPoint start{};             // where a rollback goes

  // The attempt.
  const Engine* engine = nullptr;
  const Access* access = nullptr;  // the engine's entry points
  unsigned detours = 0;
  unsigned wrappers = 0;         // a bit for each rank
  UpdateSet updates;             // buffered writes and pending reductions
  Log<uint64_t*> stripes_owned;  // the lock words that it holds
  Log<Action> actions;           // frees, destructors and callbacks that wait for the outcome
  Log<Savepoint> savepoints;     // one for each open inner transaction that can cancel
  Log<Change> changes;           // what a cancel of those must put back
  UpdateSet mirrors;             // see runtime/reductions/mirrors.hpp
  LogIndexes indexes;
  Log<tm_version*> pins;                      // see runtime/memory/lifetimes.hpp
  tm_retiree* leftovers = nullptr;            // likewise
  size_t cancelled_bytes = 0;                 // in blocks that inner transactions have left
  const HardwareAttempt* hardware = nullptr;  // null in software
  Enemy winner;                               // set by an engine that gives way, for the back-off
  const Access* redirection = nullptr;        // under kRedirected, where accesses go instead
  UpdateSet discarded_writes;                 // and what they have written
  Access behind[kRanks] = {};                 // the entry points that each wrapper goes on to
  StripeHash stripe_hash = nullptr;           // while the engine uses one

  // The thread.
  ShortcutTerms shortcut;
  unsigned number = 0;                      // from 1; its mark in lock words
  Sequencer* standing_sequencer = nullptr;  // for every transaction, in place of the positions
  Ticket ticket;                            // its side of either sequencer
  Counters counters;
  Cause last_cause{};  // of its latest rollback
  Random random;
  Limbo limbo;
  Checkpoint inner_checkpoint{};  // where a nested begin saves its registers
  SharedState shared;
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
