#include "runtime/lifecycle.hpp"

#include <cinttypes>
#include <cstdarg>
#include <cstdlib>

#include "platform/message.hpp"
#include "runtime/ahead/speculation.hpp"
#include "runtime/direct.hpp"
#include "runtime/misaligned.hpp"
#include "runtime/outside.hpp"
#include "runtime/profile/profile.hpp"
#include "runtime/retry.hpp"
#include "runtime/settings.hpp"
#include "runtime/solo.hpp"
#include "runtime/turns.hpp"

namespace libtm::core {

constinit const Engine* chosen_engine = nullptr;
constinit SoloTerms solo_terms{};

namespace {

using T = Transaction;

// Under a sequencer even a cancel has its place in the order, so the outermost TM_TRY works like an
// inner one and then commits nothing.
void open_outermost_savepoint(Transaction& tx) {
  if ((tx.flags & TM_FLAG_CANCELLABLE) != 0 && tx.sequencer != nullptr)
    open_savepoint(tx, tx.start);
}

[[gnu::always_inline]] inline void start_attempt(Transaction& tx) {
  tx.presence.alarm.clear();
  gate.enter(tx.presence);
  tx.engine = chosen_engine;
  tx.engine->begin(tx);
}

void start_isolated_attempt(Transaction& tx) {
  take_turn_outside(tx);
  gate.close();
  gate.enter_closed(tx.presence);
  tx.flags |= T::kIsolated;
  tx.engine = &kDirectEngine;
  tx.engine->begin(tx);
}

[[gnu::always_inline]] inline void forget_accesses(Transaction& tx) {
  tx.stripes_read().clear();
  tx.undo().clear();
  tx.updates.clear();
  if (tx.layers != 0) [[unlikely]] {
    tx.layers &= T::kFakeFramesLayer;
    tx.savepoints.clear();
    tx.changes.clear();
  }
  tx.expose(kOutsideAccess);
}

void undo_writes(Transaction& tx) { undo_all(tx.undo(), tx.start.checkpoint.stack_pointer); }

void leave_gate(Transaction& tx) {
  Gate::leave(tx.presence);
  if ((tx.flags & T::kIsolated) != 0) gate.open();
}

// The part of a rollback that follows the undo log and the engine.
void forget_attempt(Transaction& tx, Cause cause) {
  forget_accesses(tx);
  tx.counters[cause].add();
  tx.last_cause = cause;
  tx.flags |= T::kRollingBack;
  run_abort_actions(tx);
  tx.flags = (tx.flags & ~(T::kRollingBack | T::kHasActions | T::kIsolated)) | T::kRetried;
  tx.depth = 1;
  if (is_conflict(cause)) ++tx.conflicts;
}

void roll_back(Transaction& tx, Cause cause) {
  if (settings.profile) profile::note_abort(tx, cause);
  undo_writes(tx);
  tx.engine->rollback(tx);
  leave_gate(tx);
  forget_attempt(tx, cause);
}

[[noreturn]] void return_to(Transaction& tx, const ReturnPoint& point, int outcome) {
  if (point.resume != nullptr) point.resume(tx, point.checkpoint, outcome);
  jump_to(point.checkpoint, outcome);
}

[[noreturn]] void run_again(Transaction& tx) {
  open_outermost_savepoint(tx);
  return_to(tx, tx.start, TM_RESTARTED);
}

[[gnu::noinline]] void begin_sequenced(Transaction& tx, uint64_t position) {
  if (is_speculating(tx)) {
    if (Speculation::of(tx).begin_inner()) return;
    if ((tx.flags & TM_FLAG_ORDERED) == 0) return begin_attempt(tx);
  }
  tx.flags |= T::kSequenced;
  join_sequencer(tx, position);
  start_attempt(tx);
  open_outermost_savepoint(tx);
}

[[gnu::noinline]] void begin_nested(Transaction& tx, unsigned flags, uint64_t position,
                                    ReturnPoint::Resume resume) {
  if ((tx.flags & T::kRollingBack) != 0) {
    misuse("a tm_on_abort action used a transaction; let it touch private data only");
  }
  const bool shares_position = (tx.flags & TM_FLAG_ORDERED) != 0 && tx.ticket.position == position;
  if ((flags & TM_FLAG_ORDERED) != 0 && !shares_position) {
    misuse("TM_BEGIN_ORD(%" PRIu64
           ") is nested in a transaction that does not have that position; "
           "give the position to the outermost begin",
           position);
  }
  if ((flags & TM_FLAG_CANCELLABLE) == 0) return;
  tx.inner_checkpoint.note_calls();
  open_savepoint(tx, {tx.inner_checkpoint, resume});
}

[[gnu::noinline]] void end_nested(Transaction& tx) {
  if (!tx.savepoints.empty() && tx.savepoints.back().depth == tx.depth) close_savepoint(tx);
  if (--tx.depth == 1 && tx.runs_ahead()) Speculation::of(tx).end_inner();
}

[[gnu::noinline]] void finish_unusual_commit(Transaction& tx) {
  leave_gate(tx);
  if (tx.sequencer != nullptr) {
    tx.sequencer->pass_turn(tx.ticket);
    tx.sequencer = nullptr;
    tx.ticket.holds_turn = false;
  }
  tx.conflicts = 0;
  if ((tx.flags & T::kProfiled) != 0) profile::note_commit(tx);
  if ((tx.flags & T::kIsolated) != 0) tx.counters[Event::commits_isolated].add();
  bool is_quiet = tx.engine->runs_alone;
  if (!is_quiet && gate.is_privatizing()) {
    gate.quiesce();
    is_quiet = true;
  }
  tx.scope = nullptr;  // an action's transactions are not nested in it
  if ((tx.flags & T::kHasActions) != 0) run_commit_actions(tx, is_quiet);
}

// These return what tm_begin does, so that libtm_begin needs no stack frame.
[[gnu::noinline]] int begin_unusually(Transaction& tx, unsigned flags, uint64_t position,
                                      ReturnPoint::Resume resume) {
  if (tx.depth != 1) {
    begin_nested(tx, flags, position, resume);
  } else {
    begin_sequenced(tx, position);
  }
  return TM_STARTED;
}

[[gnu::noinline]] int begin_on_engine(Transaction& tx) {
  start_attempt(tx);
  return TM_STARTED;
}

[[gnu::always_inline]] inline int begin_any(Transaction& tx, unsigned flags, uint64_t position,
                                            const char* site, ReturnPoint::Resume resume) {
  if constexpr (kBuiltWithTsan) static_cast<Checkpoint*>(tx.checkpoint)->note_calls();
  if (tx.depth++ != 0) [[unlikely]]
    return begin_unusually(tx, flags, position, resume);
  tx.checkpoint = &tx.inner_checkpoint;
  tx.flags = flags;
  tx.site = site;
  tx.start.resume = resume;
  if ((flags & TM_FLAG_ORDERED) != 0 || tx.standing_sequencer != nullptr) [[unlikely]] {
    return begin_unusually(tx, flags, position, resume);
  }
  return try_enter_solo(tx) ? int{TM_STARTED} : begin_on_engine(tx);
}

[[gnu::noinline]] void commit_on_engine(Transaction& tx) {
  if (has_misaligned(tx)) [[unlikely]]
    fold_all_misaligned(tx);
  tx.engine->commit(tx);
  forget_accesses(tx);
  mark_outside(tx);
  tx.counters[Event::commits].add();
  if ((tx.flags & T::kRuntimeFlags) != 0 || gate.is_privatizing()) [[unlikely]] {
    return finish_unusual_commit(tx);
  }
  Gate::leave(tx.presence);
}

}  // namespace

void begin(Transaction& tx, unsigned flags, uint64_t position, const char* site,
           ReturnPoint::Resume resume) {
  begin_any(tx, flags, position, site, resume);
}

void begin_attempt(Transaction& tx) { begin_on_engine(tx); }

void end(Transaction& tx) {
  if (tx.depth != 1) [[unlikely]]
    return end_nested(tx);
  if (!try_end_solo(tx)) commit_on_engine(tx);
}

void restart(Transaction& tx, Cause cause) {
  if (tx.is_irrevocable()) {
    misuse("TM_RESTART after TM_IRREVOCABLE cannot undo what has happened; restart before it");
  }
  if (tx.scope != nullptr) leave_scopes(tx, cause, nullptr);
  if (tx.runs_ahead()) Speculation::of(tx).before_rollback();
  roll_back(tx, cause);
  if (tx.runs_ahead()) Speculation::of(tx).after_rollback(cause);
  if (cause == Cause::memory) release_logs(tx);
  if (cause == Cause::read_only) tx.flags &= ~TM_FLAG_READ_ONLY;
  if (cause == Cause::irrevocable || cause == Cause::memory ||
      (is_conflict(cause) && tx.conflicts >= settings.retry_limit)) {
    start_isolated_attempt(tx);
  } else {
    pause_before_retry(tx, cause);
    start_attempt(tx);
  }
  run_again(tx);
}

void rerun(Transaction& tx, Cause cause, const Access& mode) {
  if (tx.scope != nullptr) leave_scopes(tx, cause, &mode);
  if (tx.runs_ahead()) {  // it may have to go back to the barrier, so the engine must let go
    tx.use(mode);
    restart(tx, cause);
  }
  if (settings.profile) profile::note_abort(tx, cause);
  undo_writes(tx);
  forget_attempt(tx, cause);
  tx.use(mode);
  run_again(tx);
}

void cancel(Transaction& tx) {
  const bool is_outermost = tx.savepoints.empty();
  if (is_outermost && (tx.flags & TM_FLAG_CANCELLABLE) == 0) {
    misuse("TM_CANCEL has no TM_TRY to leave; begin the transaction with if (TM_TRY())");
  }
  if (tx.is_irrevocable() && (is_outermost || !tx.savepoints.back().was_irrevocable)) {
    misuse("TM_CANCEL after TM_IRREVOCABLE cannot undo what has happened; cancel before it");
  }
  if (is_outermost) {
    roll_back(tx, Cause::cancel);
    tx.conflicts = 0;
    mark_outside(tx);
    return_to(tx, tx.start, TM_CANCELLED);
  }
  const Savepoint savepoint = tx.savepoints.back();
  return_to_savepoint(tx);
  tx.depth = savepoint.depth;
  end(tx);
  return_to(tx, savepoint.point, TM_CANCELLED);
}

void become_irrevocable(Transaction& tx) {
  if (!tx.engine->runs_alone || tx.is_doomed()) restart(tx, Cause::irrevocable);
  tx.flags |= T::kIrrevocable;
}

void misuse(const char* format, ...) {
  if (Transaction* tx = current_if_inside()) undo_writes(*tx);
  va_list arguments;
  va_start(arguments, format);
  vwarn(format, arguments);
  va_end(arguments);
  abort();
}

void out_of_log_memory() {
  Transaction& tx = Transaction::from(tm_current);
  if (!tx.engine->runs_alone) restart(tx, Cause::memory);
  misuse(
      "out of memory for a transaction's logs, even running alone; split the transaction or "
      "raise the memory limit");
}

void release_logs(Transaction& tx) {
  tx.stripes_read().release();
  tx.undo().release();
  tx.updates.release();
  tx.stripes_owned.release();
  tx.actions.release();
  tx.savepoints.release();
  tx.changes.release();
  tx.queue().release();
  tx.misaligned.release();
}

}  // namespace libtm::core

// Where tm_begin continues.
extern "C" int libtm_begin(tm_thread* self, unsigned flags, uint64_t position, const char* site) {
  using namespace libtm::core;
  return begin_any(Transaction::from(self), flags, position, site, nullptr);
}
