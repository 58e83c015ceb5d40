// The default engine: it runs each stretch of the program in whichever mode measures fastest. Every
// mode guarantees opacity, and the mode changes only while no attempt is running.
//
// In the direct and serial modes one thread owns the runtime and begins with no atomic operation.
// Another thread takes it over by closing the gate, so ownership moves seldom, a lease at a time.
#include "engines/auto/admission.hpp"
#include "engines/auto/chooser.hpp"
#include "engines/auto/lease.hpp"
#include "engines/auto/meter.hpp"
#include "engines/auto/switchboard.hpp"
#include "engines/engines.hpp"
#include "engines/parts/versions.hpp"
#include "platform/time.hpp"
#include "runtime/direct.hpp"
#include "runtime/lifecycle.hpp"
#include "runtime/settings.hpp"
#include "runtime/solo.hpp"
#include "runtime/turns.hpp"

namespace libtm::core {
namespace {

// A switch that is only for speed is dropped rather than stall everyone behind a long transaction.
constexpr uint64_t kPatienceNs = 20'000'000;

constinit Mutex deciding{"the auto engine to change its mode"};  // guards the next two
constinit Chooser chooser;
constinit Meter meter;
constinit Mutex next_in_line{"a turn in the auto engine's serial mode"};
constinit Lease lease;

// A thread takes the slow path when its count of attempts has none of the mask's bits: every time
// while transactions are few and long. Relaxed: a hint.
constexpr uint64_t kMaskWhenBusy = 63;
alignas(kCacheLine) constinit std::atomic<uint64_t> review_mask{0};

bool are_transactions_long() { return review_mask.load(std::memory_order_relaxed) == 0; }

bool is_measured() { return settings.auto_mode == AutoMode::measured; }

bool is_ordered(const Transaction& tx) {
  return tx.sequencer != nullptr && tx.sequencer->imposes_order(tx.ticket);
}

Mode pinned_mode() {
  constexpr size_t kOffset = static_cast<size_t>(AutoMode::serial) - index_of(Mode::serial);
  static_assert(static_cast<size_t>(AutoMode::hardware) - kOffset == kModes - 1);
  return static_cast<Mode>(static_cast<size_t>(settings.auto_mode) - kOffset);
}

Mode random_mode(Transaction& tx) {
  for (;;) {
    const auto mode = static_cast<Mode>(tx.random.below(kModes));
    if (switchboard.is_available(mode)) return mode;
  }
}

// With `deciding` held and the gate closed; opens it.
void switch_to(Mode mode, Transaction& tx) {
  const bool is_new_mode = mode != switchboard.mode();
  switchboard.set(mode, tx);
  const uint64_t now = now_ns();
  lease.renew(now);
  gate.open();
  if (is_new_mode) meter.open_window(now);
}

Mode mode_after_window(Transaction& tx) {
  const Mode mode = switchboard.mode();
  if (settings.auto_mode == AutoMode::random) return random_mode(tx);
  const uint64_t now = now_ns();
  Window window{};
  if (!meter.is_due(now) || !meter.try_close_window(now, chooser.longest_window_ns(mode), window))
    return mode;
  if (next_in_line.is_locked()) ++window.threads;
  meter.open_window(now);
  const bool is_busy =
      window.attempts >= Chooser::kEnoughProgress * (window.nanoseconds / 1'000'000);
  if (is_busy == are_transactions_long()) review_mask.store(is_busy ? kMaskWhenBusy : 0);
  return chooser.after(mode, window);
}

bool is_review_due(Transaction& tx) {
  if (settings.auto_mode == AutoMode::random) return tx.random.below(3) == 0;
  if (!is_measured() || switchboard.mode() == Mode::direct || !meter.is_due(now_ns())) return false;
  if (is_ordered(tx) && !tx.runs_ahead()) meter.note_ordered();
  return true;
}

void review(Transaction& tx) {
  if (!deciding.try_lock()) return;
  const Mode wanted = mode_after_window(tx);
  if (wanted != switchboard.mode() && gate.try_close(now_ns() + kPatienceNs)) switch_to(wanted, tx);
  deciding.unlock();
}

Mode mode_for_newcomer(Transaction& tx) {
  const Mode mode = switchboard.mode();
  // Alone, the serial mode is as fast, and a trial of it should outlive threads that come and go.
  const bool stays_serial = mode == Mode::serial && is_measured() && !is_ordered(tx);
  if (!registry.has_company()) return stays_serial ? Mode::serial : Mode::direct;
  if (settings.auto_mode == AutoMode::random) return random_mode(tx);
  if (!is_measured() && switchboard.is_available(pinned_mode())) return pinned_mode();
  if (is_measured() && tx.runs_ahead()) return chooser.for_running_ahead();
  return mode == Mode::direct || is_ordered(tx) ? chooser.for_company(is_ordered(tx)) : mode;
}

// A transaction that runs alone cannot run ahead of a barrier: those that it waits for must get in.
bool needs_company(const Transaction& tx) {
  return tx.runs_ahead() && is_measured() && registry.has_company();
}

bool must_join(const Transaction& tx) {
  const Mode mode = switchboard.mode();
  if (is_speculative(mode)) return false;
  return (has_owner(mode) && switchboard.owner() != &tx) || needs_company(tx);
}

// Outside the gate: takes over from the owner, or changes to a mode with room for this thread.
void join(Transaction& tx) {
  const bool queues =
      switchboard.mode() == Mode::serial && !is_ordered(tx) && !tx.ticket.holds_turn;
  if (queues) {
    next_in_line.lock();
    if (settings.auto_mode != AutoMode::random) lease.wait_out(tx);
    if (is_review_due(tx)) review(tx);  // the owner's transactions may be too long to get to it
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

// Short transactions are seldom preempted where it matters, and do better left alone.
bool should_sit_out(const Transaction& tx) {
  return is_measured() && are_transactions_long() && tx.sequencer == nullptr && is_overbooked(tx);
}

[[gnu::noinline]] void begin_slowly(Transaction& tx) {
  if (is_review_due(tx)) step_outside(tx, [&] { review(tx); });
  if (should_sit_out(tx)) step_outside(tx, [&] { sit_out(tx, should_sit_out); });
  versions.wrap_around_if_due(tx);  // here, since the mode may change meanwhile
  while (!is_speculative(switchboard.mode())) {
    if (must_join(tx)) {
      step_outside(tx, [&] { join(tx); });
    } else if (try_take_turn(tx)) {
      // After TM_RESTART the program may be waiting for a thread that is waiting for the lease.
      if ((tx.flags & Transaction::kRetried) != 0) lease.cut_short();
      break;
    } else {
      step_outside_for_turn(tx);
    }
  }
  tx.engine = &switchboard.engine();
  tx.engine->begin(tx);
}

void begin(Transaction& tx) {
  const bool is_routine =
      (tx.presence.status().attempts() & review_mask.load(std::memory_order_relaxed)) != 0 &&
      (tx.flags & Transaction::kRetried) == 0;
  if (is_routine) [[likely]] {
    if (switchboard.owner() == &tx && tx.sequencer == nullptr) {
      tx.engine = &switchboard.engine();
      return tx.use(kDirectAccess);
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
    if (switchboard.is_available(static_cast<Mode>(i))) chooser.allow(static_cast<Mode>(i));
  }
  const bool is_random = settings.auto_mode == AutoMode::random;
  if (!is_measured() && !is_random) review_mask.store(kMaskWhenBusy);
  solo_terms.ordinary_begin_mask = is_random ? 1 : kMaskWhenBusy;
}

// Another thread may have been in the middle of a decision.
void after_fork() {
  deciding.reset();
  next_in_line.reset();
  switchboard.after_fork();
}

}  // namespace

// No commit or rollback: begin hands the attempt to the mode's engine.
constinit const Engine kAutoEngine{.start = start, .begin = begin, .after_fork = after_fork};

}  // namespace libtm::core
