// The default engine: it runs each stretch of the program in whichever mode measures fastest. Every
// mode guarantees opacity, and the mode changes only while no attempt is running.
//
// In the direct and serial modes one thread holds the runtime and begins with no atomic operation.
// Another thread takes it over by closing the gate, so it moves seldom, a lease at a time.
#include <sys/single_threaded.h>

#include "engines/auto/chooser.hpp"
#include "engines/auto/lease.hpp"
#include "engines/auto/meter.hpp"
#include "engines/auto/pace.hpp"
#include "engines/auto/switchboard.hpp"
#include "engines/engines.hpp"
#include "engines/parts/versions.hpp"
#include "runtime/for_engines.hpp"

namespace libtm::core {
namespace {

// A switch that is only for speed is dropped rather than stall everyone behind a long transaction.
// A preempted one needs longer to get out of the way. Only busy threads can afford the longer wait.
constexpr uint64_t kPatienceNs = Gate::kPatienceNs;
constexpr uint64_t kBusyPatienceNs = 1'000'000;
constexpr uint64_t kCrowdedPatienceNs = 4'000'000;
constexpr uint64_t kRestPerPatience = 16;
constexpr unsigned kMostDoublings = 8;

constinit Mutex deciding{"the auto engine to change its mode"};  // guards the next three
constinit Chooser chooser;
constinit Meter meter;
constinit unsigned dropped_switches = 0;  // in a row
constinit Mutex next_in_line{"a turn in the auto engine's serial mode"};
constinit Lease lease;
constinit Holds holds;
constinit std::atomic<bool> needs_writes_in_place{false};

// A busy thread takes the slow path at one attempt in 64, and any other at each.
constexpr uint64_t kMaskWhenBusy = 63;

bool is_measured() { return settings.auto_mode == AutoMode::measured; }

bool is_ordered(const Transaction& tx) {
  return tx.sequencer != nullptr && !tx.is_enclosing() && tx.sequencer->imposes_order(tx.ticket);
}

Mode pinned_mode() {
  constexpr Mode kPinned[] = {Mode::serial,   Mode::lock,  Mode::eager,
                              Mode::redux_ts, Mode::norec, Mode::hardware};
  return kPinned[static_cast<size_t>(settings.auto_mode) - static_cast<size_t>(AutoMode::serial)];
}

bool is_allowed(Mode mode) {
  return switchboard.is_available(mode) &&
         (switchboard.can_write_in_place(mode) || !needs_writes_in_place.load());
}

Mode random_mode(Transaction& tx) {
  for (;;) {
    const auto mode = static_cast<Mode>(tx.random.below(kModes));
    if (is_allowed(mode)) return mode;
  }
}

// Whether the mode could keep out a thread that has little to do. It need not be registered yet.
bool is_barred(Mode mode) {
  if (!is_measured() || is_speculative(mode) || __libc_single_threaded != 0) return false;
  if (mode == Mode::lock && chooser.finds_exclusion_needed()) return false;
  return mode == Mode::direct ? holds.bar_direct(now_ns()) : holds.bar_trials(now_ns());
}

// With `deciding` held and the gate closed; opens it.
void switch_to(Mode mode, Transaction& tx) {
  const bool is_new_mode = mode != switchboard.mode();
  switchboard.set(mode, tx);
  const uint64_t now = now_ns();
  lease.renew(now);
  gate.open();
  if (is_new_mode) meter.open_interval(now);
}

Mode mode_after_interval(Transaction& tx) {
  const Mode mode = switchboard.mode();
  if (settings.auto_mode == AutoMode::random) return random_mode(tx);
  const uint64_t now = now_ns();
  Interval interval{};
  if (!meter.is_due(now) ||
      !meter.try_close_interval(now, chooser.longest_interval_ns(mode), interval))
    return mode;
  if (next_in_line.is_locked()) ++interval.threads;
  meter.open_interval(now);
  interval.bars_trials = holds.bar_trials(now);
  interval.bars_direct = holds.bar_direct(now);
  return chooser.after(mode, interval);
}

bool is_review_due(Transaction& tx, uint64_t now) {
  if (settings.auto_mode == AutoMode::random) return tx.random.below(2) == 0;
  const Mode mode = switchboard.mode();
  if (!is_measured() || mode == Mode::direct || !meter.is_due(now)) return false;
  if (!is_ordered(tx)) {
    // While all other modes are barred, only transactions that run alone can be a reason to change.
    return mode != Mode::eager || !holds.bar_direct(now) ||
           tx.counters[Event::commits_isolated].get() != 0;
  }
  meter.note_ordered();
  return true;
}

void try_switch_to(Mode mode, Transaction& tx) {
  const uint64_t patience = registry.registered() > allowed_cpus() ? kCrowdedPatienceNs
                            : holds.bar_trials(now_ns())           ? kPatienceNs
                                                                   : kBusyPatienceNs;
  // An attempt that wants to run alone would sit out a closing that has a deadline.
  const bool insists = mode == Mode::lock && chooser.finds_exclusion_needed();
  if (gate.try_close(insists ? kNoDeadline : now_ns() + patience)) {
    dropped_switches = 0;
    return switch_to(mode, tx);
  }
  const uint64_t rest = kRestPerPatience * kPatienceNs
                        << std::min(dropped_switches++, kMostDoublings);
  meter.postpone(now_ns() + std::max(rest, kRestPerPatience * patience));
}

void review(Transaction& tx) {
  if (!deciding.try_lock()) return;
  if (needs_writes_in_place.load()) chooser.keep_writes_in_place();
  const Mode wanted = mode_after_interval(tx);
  if (wanted != switchboard.mode()) try_switch_to(wanted, tx);
  deciding.unlock();
}

Mode measured_mode_for_newcomer(Transaction& tx) {
  const Mode mode = switchboard.mode();
  if (needs_writes_in_place.load()) chooser.keep_writes_in_place();
  const bool goes_on = mode != Mode::direct && is_allowed(mode) && !is_ordered(tx);
  const Mode wanted = goes_on ? mode : chooser.for_second_thread(is_ordered(tx));
  return is_barred(wanted) ? chooser.retreat(is_ordered(tx)) : wanted;
}

bool may_queue(const Transaction& tx) {
  return switchboard.mode() == Mode::serial && !is_ordered(tx) && !is_barred(Mode::serial);
}

Mode mode_for_newcomer(Transaction& tx) {
  if (!registry.has_other_threads() && !is_barred(Mode::direct)) {
    // Alone, the serial mode is as fast, and a trial of it should outlive threads that come and go.
    return is_measured() && may_queue(tx) ? Mode::serial : Mode::direct;
  }
  if (settings.auto_mode == AutoMode::random) return random_mode(tx);
  if (is_measured()) return measured_mode_for_newcomer(tx);
  return is_allowed(pinned_mode()) ? pinned_mode() : chooser.retreat(false);
}

// Nothing runs ahead of a barrier in the direct mode: those that it waits for must get in.
bool needs_overlap(const Transaction& tx) {
  return tx.is_enclosing() && is_measured() && registry.has_other_threads();
}

bool must_join(const Transaction& tx) {
  const Mode mode = switchboard.mode();
  if (is_speculative(mode)) return !is_allowed(mode);
  return (has_holder(mode) && switchboard.holder() != &tx) || needs_overlap(tx) || is_barred(mode);
}

// Away from the gate: takes over from the holder, or changes to a mode with room for this thread.
void join(Transaction& tx) {
  const bool queues = may_queue(tx) && !tx.ticket.holds_turn;
  if (queues) {
    next_in_line.lock();
    if (settings.auto_mode != AutoMode::random) lease.wait_out(tx);
    if (is_review_due(tx, now_ns()))
      review(tx);  // the holder's transactions may be too long to get to it
  }
  deciding.lock();
  if (must_join(tx)) {
    const Mode mode = mode_for_newcomer(tx);
    gate.close();
    switch_to(mode, tx);
  }
  deciding.unlock();
  if (queues) next_in_line.unlock();
}

uint64_t period_mask_after_sample(Transaction& tx, uint64_t now) {
  if (settings.auto_mode == AutoMode::random) return 1;
  Pace* pace = is_measured() ? paces.try_of(tx) : nullptr;
  if (pace == nullptr) return kMaskWhenBusy;
  meter.note_site(tx.site);
  const bool follows_conflict =
      (tx.flags & Transaction::kRetried) != 0 && is_conflict(tx.last_cause);
  if (follows_conflict && tx.shortcut.period_mask == 0) pace->note_end(now);
  pace->sample(now, tx.shared.status().attempts(), registry.registered() / allowed_cpus(), holds);
  return pace->is_busy() ? kMaskWhenBusy : 0;
}

// Nothing runs ahead where threads take turns, so a trial weighs such a mode against running ahead.
// The barrier withdraws an attempt that has waited for it, before any access.
void wait_for_barrier(Transaction& tx) {
  gate.step_away(tx.shared, [&] { take_turn_while_away(tx); });
  tx.engine = &kEagerEngine;
  tx.engine->begin(tx);
}

[[gnu::noinline]] void begin_slowly(Transaction& tx) {
  const uint64_t now = now_ns();
  tx.shortcut.period_mask = period_mask_after_sample(tx, now);
  if (is_review_due(tx, now)) gate.step_away(tx.shared, [&] { review(tx); });
  versions.wrap_around_if_due(tx);  // here, since the mode may change meanwhile
  for (bool has_joined = false;;) {
    if (tx.is_enclosing() && takes_turns(switchboard.mode())) return wait_for_barrier(tx);
    if (must_join(tx)) {
      gate.step_away(tx.shared, [&] { join(tx); });
      has_joined = true;
    } else if (is_speculative(switchboard.mode())) {
      break;
    } else if (try_take_turn(tx)) {
      // After a restart or retry the program may be waiting for a thread that wants the lease.
      if ((tx.flags & Transaction::kRetried) != 0 && !has_joined) lease.cut_short();
      break;
    } else {
      gate.step_away(tx.shared, [&] { take_turn_while_away(tx); });
    }
  }
  tx.engine = &switchboard.engine();
  tx.engine->begin(tx);
}

void begin(Transaction& tx) {
  const bool is_routine = (tx.shared.status().attempts() & tx.shortcut.period_mask) != 0 &&
                          (tx.flags & Transaction::kRetried) == 0;
  if (is_routine) [[likely]] {
    if (switchboard.holder() == &tx && tx.sequencer == nullptr) {
      tx.engine = &switchboard.engine();
      return use(tx, kAloneAccess);
    }
    const Mode mode = switchboard.mode();
    if (is_speculative(mode) ? !Versions::is_due_to_wrap(tx)
                             : mode == Mode::lock && tx.sequencer == nullptr) {
      tx.engine = &switchboard.engine();
      return tx.engine->begin(tx);
    }
  }
  begin_slowly(tx);
}

void start() {
  switchboard.start();
  for (size_t i = index_of(Mode::serial); i < kModes; ++i) {
    const auto mode = static_cast<Mode>(i);
    if (switchboard.is_available(mode)) chooser.allow(mode, switchboard.can_write_in_place(mode));
  }
}

void keep_writes_in_place() {
  if (needs_writes_in_place.load() || needs_writes_in_place.exchange(true)) return;
  switchboard.keep_writes_in_place();
  if (settings.auto_mode <= AutoMode::eager || switchboard.can_write_in_place(pinned_mode()))
    return;
  warn(
      "this program needs writes in place, which the mode of TM_AUTO_MODE does not give, so the "
      "eager mode runs from here on; name an engine with TM_ALGO to study it");
}

// Another thread may have been in the middle of a decision.
void after_fork() {
  deciding.reset();
  next_in_line.reset();
  switchboard.after_fork();
}

}  // namespace

// No commit or rollback: begin hands the attempt to the mode's engine.
constinit const Engine kAutoEngine{.start = start,
                                   .begin = begin,
                                   .after_fork = after_fork,
                                   .keep_writes_in_place = keep_writes_in_place};

}  // namespace libtm::core
