#include "engines/htm/attempt.hpp"

#include <utility>

#include "engines/htm/accesses.hpp"
#include "engines/htm/fallback_lock.hpp"
#include "engines/htm/per_attempt.hpp"

namespace libtm::core::htm {

constinit FallbackLock fallback_lock;

namespace {

// For the engine's rollback to find when the barrier opened before there was anything to start.
constinit const Engine kNothingStarted{.rollback = [](Transaction& /*tx*/) {}};

Cause cause_of(Abort why) {
  if (why == Abort::conflict) return Cause::hardware_conflict;
  if (why == Abort::capacity) return Cause::hardware_capacity;
  if (why == Abort::lock_held) return Cause::hardware_lock;
  if (why == Abort::out_of_turn) return Cause::hardware_order;
  return why == Abort::transient ? Cause::hardware_interrupt : Cause::hardware_other;
}

Cause note_abort(Transaction& tx, PerAttempt& state, Abort why) {
  // The hardware sees the lock being taken as any other conflict.
  if (why == Abort::conflict && fallback_lock.is_held()) why = Abort::lock_held;
  const bool next_is_roomier =
      tx.sequencer != nullptr && hardware->abilities().has_rollback_only && !state.is_rollback_only;
  if (!state.spans_transactions) state.retries.note(why, next_is_roomier);
  return cause_of(why);
}

[[noreturn]] void abort_attempt(Transaction& tx, Abort why) {
  hardware->abort(why);
  restart_after(tx, why);
}

// After the hardware transaction, whatever its outcome.
void clean_up(Transaction& tx, PerAttempt& state) {
  tx.hardware = nullptr;
  if (std::exchange(state.is_rollback_only, false)) fallback_lock.allow_commits();
  if (state.suspended.is_in_use) [[unlikely]] {
    tx.ticket = state.suspended.ticket;
    tx.counters[Event::turn_wait_ns].add(state.suspended.waited_ns);
    state.suspended = {};
  }
}

// ---- The turn ----

template <bool Waits>
bool ask_for_turn(void* transaction) {
  Transaction& tx = *static_cast<Transaction*>(transaction);
  SuspendedState& own = state_of(tx).suspended;
  if (!std::exchange(own.is_in_use, true)) own.ticket = tx.ticket;
  own.ticket.holds_turn = tx.sequencer->try_take_turn(own.ticket);
  if (!Waits || own.ticket.holds_turn || own.ticket.misuse != nullptr) return own.ticket.holds_turn;

  const Activity before = tx.shared.status().activity();
  const bool is_timed = settings.stats != StatsFormat::off && !state_of(tx).spans_transactions;
  const uint64_t since = is_timed ? now_ns() : 0;
  if (before == Activity::running) tx.shared.become(Activity::parked);
  own.ticket.holds_turn = tx.sequencer->take_turn(own.ticket, tx.shared.alarm);
  tx.shared.become(before);
  if (is_timed) own.waited_ns = now_ns() - since;
  return own.ticket.holds_turn;
}

template <bool Waits>
bool ask_while_suspended(Transaction& tx) {
  const uintptr_t stack_floor = state_of(tx).stack_floor;
  return tx.ticket.holds_turn = hardware->suspended(ask_for_turn<Waits>, &tx, stack_floor);
}

// Without suspended mode, waiting would put the turn in the read set. Such a transaction commits if
// its turn has come by its end, and otherwise waits outside and runs again.
void take_turn_in_hardware(Transaction& tx) {
  if (!needs_turn(tx)) return;
  if (hardware->abilities().suspends ? ask_while_suspended<true>(tx) : try_take_turn(tx)) return;
  abort_attempt(tx, Abort::out_of_turn);
}

constexpr HardwareAttempt kOnRealHardware{ask_while_suspended<false>, take_turn_in_hardware,
                                          has_written, true};
constexpr HardwareAttempt kOnModel{ask_while_suspended<false>, take_turn_in_hardware, has_written,
                                   false};

// ---- Begin ----

Abort start(Transaction& tx, PerAttempt& state) {
  const Abilities& abilities = hardware->abilities();
  // Inside an elided mutex, an abort would lose a turn that was taken while suspended.
  if (tx.sequencer != nullptr && hardware->is_active()) hardware->abort(Abort::needs_software);
  if (tx.sequencer != nullptr && tx.ticket.holds_turn && abilities.has_rollback_only) {
    fallback_lock.forbid_commits();
    state.is_rollback_only = true;
  } else if (fallback_lock.is_held() || (!needs_turn(tx) && fallback_lock.forbids_commits())) {
    fallback_lock.wait_for_holder();
  }
  state.stack_floor = stack_position();
  tx.hardware = abilities.is_model ? &kOnModel : &kOnRealHardware;
  use(tx, first_access());
  return state.is_rollback_only ? hardware->begin_rollback_only()
                                : hardware->begin(fallback_lock.word_for_begin());
}

// False if the hardware has aborted, now or at any later point of the attempt.
bool try_start(Transaction& tx, PerAttempt& state, Cause& cause) {
  const Abort why = start(tx, state);
  if (why == Abort::none) {
    fallback_lock.show_start();
    return true;
  }
  cause = note_abort(tx, state, why);
  clean_up(tx, state);
  tx.counters[cause].add();
  tx.flags |= Transaction::kRetried;
  return false;
}

// It never falls back: nothing may become visible before the barrier opens.
void begin_ahead(Transaction& tx, PerAttempt& state) {
  for (Cause cause{}; !try_start(tx, state, cause);) {
    if (!tx.sequencer->should_retry(failure_of(cause))) return begin_again_in_turn(tx);
  }
}

}  // namespace

bool begin_in_hardware(Transaction& tx) {
  const bool is_opened_ahead = tx.is_enclosing();
  if (is_opened_ahead && try_take_turn(tx)) {
    tx.engine = &kNothingStarted;
    use(tx, kAloneAccess);  // for the hooks of a start
    return true;
  }
  if (hardware == nullptr) return false;
  PerAttempt& state = states.value.of(tx);
  if ((tx.flags & Transaction::kRetried) == 0) state.retries = Retries(settings.htm_retries);
  state.spans_transactions = is_opened_ahead;
  if (is_opened_ahead) [[unlikely]] {
    if (hardware->abilities().suspends) begin_ahead(tx, state);
    return hardware->abilities().suspends;
  }
  try_take_turn(tx);
  for (Cause cause{}; state.retries.wants_hardware();) {
    if (try_start(tx, state, cause)) return true;
    if (needs_turn(tx)) {
      begin_again_in_turn(tx);
      return true;
    }
  }
  return false;
}

// ---- Commit and rollback ----

bool prepare_hardware_commit(Transaction& tx) {
  take_turn_in_hardware(tx);
  if ((tx.detours & Transaction::kPending) != 0) fold_all_pending(tx);
  if (!is_rollback_only(tx) && hardware->load(fallback_lock.word_for_commit(), 8) != 0) {
    abort_attempt(tx, Abort::lock_held);
  }
  return has_written(tx) || (state_of(tx).spans_transactions && tx.hardware->tracks_plain_accesses);
}

void commit_in_hardware(Transaction& tx) {
  PerAttempt& state = state_of(tx);
  fallback_lock.show_end();
  hardware->commit();
  tx.counters[Event::commits_hardware].add(
      tx.sequencer != nullptr ? tx.sequencer->transactions_in_turn() : 1);
  if (state.is_rollback_only) tx.counters[Event::commits_rollback_only].add();
  clean_up(tx, state);
}

void roll_back_hardware(Transaction& tx) {
  hardware->abort(Abort::needs_software);
  clean_up(tx, state_of(tx));
}

bool is_rollback_only(const Transaction& tx) { return state_of(tx).is_rollback_only; }

void restart_after(Transaction& tx, Abort why) { restart(tx, note_abort(tx, state_of(tx), why)); }

}  // namespace libtm::core::htm
