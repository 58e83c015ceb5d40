// Every call from a lower layer to a higher one, other than through an Engine or an Access.
#pragma once

#include <atomic>
#include <bit>

#include "runtime/descriptor/transaction.hpp"

namespace libtm::core {

// Into the core, as other code would throw: rolls back, backs off after a conflict, and runs the
// transaction again. It jumps over frames, so no object with a destructor may be alive.
[[noreturn]] void restart(Transaction& tx, Cause cause);

// Into features, which keep their own state. Any may be null. None is on the way of a transaction
// that has no sequencer, action, detour or rollback, unless the gate is attended.
struct Hooks {
  // The feature's place in features/ranks.hpp. Each hook is called from the lowest rank up.
  unsigned rank;

  // While the gate is attended: an attempt is about to run.
  void (*attempt_started)(Transaction&) = nullptr;
  // After wrap_accesses(), and whenever the entry points behind the feature change: its own, which
  // go on to Transaction::behind[rank].
  Access (*wrap)(Transaction&, const Access& behind) = nullptr;
  // For a feature that wraps the attempt's accesses; see runtime/memory/forgetting.hpp.
  void (*forget)(Transaction&, uintptr_t begin, size_t bytes) = nullptr;
  // Whether a thread may be waiting for a change to any of these bytes.
  bool (*is_watched)(uintptr_t begin, size_t bytes) = nullptr;
  // While the gate is attended: a reduction outside a transaction. True if it now needs none.
  bool (*try_reduce_alone)(void* address, uint64_t operand, unsigned kind) = nullptr;
  // Before restart(), rerun() with that access, or TM_CANCEL. It may leave, and call that later.
  void (*intercept)(Transaction&, Cause, const Access* rerun_with) = nullptr;
  // While the attempt still has its writes and locks.
  void (*before_rollback)(Transaction&, Cause) = nullptr;
  // Away from the gate again. The next attempt follows, except after Cause::cancel.
  void (*after_rollback)(Transaction&, Cause) = nullptr;
  // Under kHasCommitWork: before the engine's commit. It may restart.
  void (*before_commit)(Transaction&) = nullptr;
  // Under a sequencer, when the commit is certain: before the next transaction gets the turn.
  void (*passing_turn)(Transaction&) = nullptr;
  // Under kHasCommitWork: just after the commit, inside the gate; and then before the actions.
  void (*committed)(Transaction&) = nullptr;
  void (*after_commit)(Transaction&) = nullptr;
  // The thread's stack has unwound.
  void (*thread_exit)(Transaction&) = nullptr;
  void (*in_child)() = nullptr;
};

// By rank, and a bit for each that is there. Relaxed: they point to constants, and a feature
// matters only to threads that have attached it themselves or have heard from one that had.
struct alignas(kCacheLine) AttachedHooks {
  std::atomic<unsigned> ranks{0};
  std::atomic<const Hooks*> by_rank[kRanks] = {};
};
inline constinit AttachedHooks attached;

// At a feature's first use. It is cheap to call again.
inline void attach(const Hooks& hooks) {
  if ((attached.ranks.load(std::memory_order_relaxed) >> hooks.rank & 1) != 0) [[likely]]
    return;
  attached.by_rank[hooks.rank].store(&hooks);
  attached.ranks.fetch_or(1U << hooks.rank);
}

// Calls visit(hooks) for each attached feature among `ranks`, from the lowest up.
void for_each_feature(unsigned ranks, auto visit) {
  // Acquire: pairs with attach().
  for (ranks &= attached.ranks.load(std::memory_order_acquire); ranks != 0; ranks &= ranks - 1)
    visit(*attached.by_rank[std::countr_zero(ranks)].load(std::memory_order_relaxed));
}

template <auto Point, class... Arguments>
void call_hooks(Arguments&&... arguments) {
  for_each_feature(~0U, [&](const Hooks& hooks) {
    if (hooks.*Point != nullptr) (hooks.*Point)(arguments...);
  });
}

inline bool try_reduce_by_feature(void* address, uint64_t operand, unsigned kind) {
  bool is_done = false;
  for_each_feature(~0U, [&](const Hooks& hooks) {
    if (!is_done && hooks.try_reduce_alone != nullptr)
      is_done = hooks.try_reduce_alone(address, operand, kind);
  });
  return is_done;
}

inline bool is_watched(uintptr_t begin, size_t bytes) {
  bool is_any = false;
  for_each_feature(~0U, [&](const Hooks& hooks) {
    is_any = is_any || (hooks.is_watched != nullptr && hooks.is_watched(begin, bytes));
  });
  return is_any;
}

}  // namespace libtm::core
