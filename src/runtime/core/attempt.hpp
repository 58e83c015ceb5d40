// The start and the end of an attempt, which begin, commit and rollback share.
#pragma once

#include "runtime/access/savepoints.hpp"
#include "runtime/core/outside.hpp"
#include "runtime/descriptor/hooks.hpp"
#include "runtime/threads/gate.hpp"

namespace libtm::core {

// If set, it is called once by the next attempt that closes the gate.
inline constinit std::atomic<void (*)()> change_of_engine{nullptr};

// Closes the gate and starts the attempt behind it.
void start_attempt_alone(Transaction& tx);

[[gnu::always_inline]] inline void finish_start(Transaction& tx) {
  tx.become(tx.engine->runs_alone ? State::alone : State::concurrent);
  if (gate.is_attended()) [[unlikely]]
    call_hooks<&Hooks::attempt_started>(tx);
}

[[gnu::always_inline]] inline void start_attempt(Transaction& tx) {
  tx.shared.alarm.clear();
  if (!gate.enter(tx.shared)) [[unlikely]]
    return start_attempt_alone(tx);
  tx.become(State::starting);
  tx.flags |= Transaction::kOnEngine;
  tx.engine = chosen_engine.load(std::memory_order_relaxed);  // the gate orders it
  tx.engine->begin(tx);
  finish_start(tx);
}

// Under a sequencer even a cancel has its place in the order, so the outermost TM_TRY works like an
// inner one and then commits nothing.
inline void open_outermost_savepoint(Transaction& tx) {
  if ((tx.flags & TM_FLAG_CANCELLABLE) != 0 && tx.sequencer != nullptr)
    open_savepoint(tx, tx.start);
}

void forget_detours(Transaction& tx);

[[gnu::always_inline]] inline void forget_accesses(Transaction& tx) {
  tx.stripes_read().clear();
  tx.undo().clear();
  tx.updates.clear();
  if (tx.detours != 0) [[unlikely]]
    forget_detours(tx);
  tx.expose(kOutsideAccess);
}

inline void leave_gate(Transaction& tx) {
  Gate::leave(tx.shared);
  if ((tx.flags & Transaction::kClosedGate) != 0) gate.open();
}

inline void become_idle(Transaction& tx) {
  tx.become(State::idle);
  tx.depth = 0;
  tx.checkpoint = &tx.start.checkpoint;
}

void release_logs(Transaction& tx);

}  // namespace libtm::core
