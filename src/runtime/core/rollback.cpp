#include "runtime/core/rollback.hpp"

#include <sched.h>
#include <utility>

#include "config/settings.hpp"
#include "runtime/access/detours.hpp"
#include "runtime/access/discarding.hpp"
#include "runtime/core/attempt.hpp"
#include "runtime/memory/actions.hpp"
#include "runtime/memory/lifetimes.hpp"
#include "runtime/ordering/turns.hpp"
#include "runtime/threads/enemies.hpp"

namespace libtm::core {
namespace {

// Destructors run inside the gate, where all that their objects point to is still there.
void undo_attempt(Transaction& tx, Cause cause) {
  call_hooks<&Hooks::before_rollback>(tx, cause);
  undo_writes(tx);
  tx.become(State::rolling_back);
  tx.expose(kOutsideAccess);
  if (has_destructors(tx)) run_abort_callbacks(tx);
  unpin_all(tx);
}

// The part of a rollback that follows the undo log and the engine.
void forget_attempt(Transaction& tx, Cause cause) {
  forget_accesses(tx);
  tx.shared.set_privatizing(false);
  tx.counters[cause].add();
  tx.last_cause = cause;
  run_abort_callbacks(tx);
  release_blocks_after_abort(tx);
  tx.indexes.release();
  constexpr unsigned kOfAttempt =
      Transaction::kClosedGate | Transaction::kHasFloatReductions | Transaction::kHoldsReferences;
  tx.flags = (tx.flags & ~kOfAttempt) | Transaction::kRetried;
  tx.depth = 1;
  if (is_conflict(cause)) ++tx.conflicts;
}

// Away from the gate: waits until the next attempt has a better chance.
void pause_before_retry(Transaction& tx, Cause cause) {
  Enemy winner = std::exchange(tx.winner, {});
  if (cause == Cause::killed && winner.tx == nullptr) winner = killer_of(tx);
  if (tx.engine->is_nonblocking) winner = {};
  if (cause == Cause::check || cause == Cause::nesting) return;
  if (cause == Cause::restart) {
    if (tx.sequencer != nullptr) tx.sequencer->restarted(tx.ticket);
    // The program may be polling for a commit by a thread that needs this core.
    if (registry.registered() > allowed_cpus()) sched_yield();
  } else if (needs_turn(tx)) {
    // One stale read is bad luck. Anything more, and running ahead is not paying.
    if (cause != Cause::read_conflict || tx.conflicts > 1) take_turn_while_away(tx);
  } else if (winner.tx != nullptr && waits_for_winner(settings.backoff, tx.conflicts)) {
    outwait(winner, [] { return false; });
  } else if ((cause == Cause::write_conflict || cause == Cause::killed) &&
             tx.sequencer == nullptr) {
    if (const uint64_t pause = backoff_ns(settings.backoff, tx.conflicts, tx.random))
      delay_ns(pause);
  }
}

[[noreturn]] void run_again(Transaction& tx) {
  open_outermost_savepoint(tx);
  return_to(tx, tx.start, TM_RESTARTED);
}

}  // namespace

void roll_back(Transaction& tx, Cause cause) {
  undo_attempt(tx, cause);
  tx.engine->rollback(tx);
  leave_gate(tx);
  forget_attempt(tx, cause);
}

void return_to(Transaction& tx, const ReturnPoint& point, int outcome) {
  if (point.resume != nullptr) point.resume(tx, point.checkpoint, outcome);
  jump_to(point.checkpoint, outcome);
}

void restart(Transaction& tx, Cause cause) {
  if (tx.is_irrevocable()) {
    misuse("TM_RESTART after TM_IRREVOCABLE cannot undo what has happened; restart before it");
  }
  if (is_discarding(tx)) {
    misuse("a destructor that a rollback runs cannot restart or become irrevocable; remove that");
  }
  call_hooks<&Hooks::intercept>(tx, cause, nullptr);
  roll_back(tx, cause);
  destroy_leftovers_aside(tx, unregistered_thread);
  if (tx.is_enclosing()) tx.sequencer->enclosing_has_failed(failure_of(cause));
  call_hooks<&Hooks::after_rollback>(tx, cause);
  if (cause == Cause::memory) release_logs(tx);
  if (cause == Cause::read_only) tx.flags &= ~TM_FLAG_READ_ONLY;
  const bool is_starving = is_conflict(cause) && tx.conflicts >= settings.retry_limit;
  if (needs_to_run_alone(cause) || (is_starving && !tx.engine->is_nonblocking)) {
    start_attempt_alone(tx);
  } else {
    pause_before_retry(tx, cause);
    start_attempt(tx);
  }
  run_again(tx);
}

void rerun(Transaction& tx, Cause cause, const Access& access) {
  call_hooks<&Hooks::intercept>(tx, cause, &access);
  if (tx.is_enclosing()) {  // it may have to go further back, so the engine must let go
    use(tx, access);
    restart(tx, cause);
  }
  undo_attempt(tx, cause);
  forget_attempt(tx, cause);
  use(tx, access);
  finish_start(tx);
  run_again(tx);
}

}  // namespace libtm::core
