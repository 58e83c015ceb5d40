#include "order/phases.hpp"

#include <algorithm>
#include <utility>

#include "platform/text/message.hpp"
#include "platform/time.hpp"

namespace libtm::core {

constinit Phases program_phases;

uint64_t Phases::arrive() {
  const uint64_t next = phase_.load() + 1;
  if (arrived_.fetch_add(1) + 1 == threads()) {
    arrived_.store(0, std::memory_order_relaxed);  // published by the exchange below
    if (is_timed_.load(std::memory_order_relaxed)) time_phases(next);
    phase_.exchange(next);
    fence_after_load();
    advanced_.notify_all();
  }
  return next;
}

void Phases::time_phases(uint64_t next) {
  constexpr uint64_t kPhasesPerLook = 16;
  if (next % kPhasesPerLook != 0) return;
  const uint64_t now = now_ns();
  const uint64_t before = std::exchange(timed_at_ns_, now);
  if (before == 0) return;
  tuner_.note(kPhasesPerLook, now - before, false);
  patience_ns_.store(tuner_.should_speculate() ? 0 : (now - before) / kPhasesPerLook,
                     std::memory_order_relaxed);
}

bool Phases::comes_in_good_time(uint64_t phase) {
  constexpr uint64_t kLeastPatienceNs = 20'000;
  if (!is_timed_.load(std::memory_order_relaxed)) is_timed_.store(true, std::memory_order_relaxed);
  const uint64_t patience = patience_ns_.load(std::memory_order_relaxed);
  if (patience != 0 && !has_reached(phase)) {
    const uint64_t until = now_ns() + std::max(patience, kLeastPatienceNs);
    wait_until(
        advanced_, [&] { return has_reached(phase) || now_ns() >= until; }, [] {});
  }
  return has_reached(phase);
}

bool Phases::wait_for(uint64_t phase, Alarm& alarm) {
  const auto explain = [&] {
    warn(
        "stalled at a barrier: %ld of %ld threads have arrived; check the number given to "
        "TM_BARRIER_INIT or tm_barrier_new, and that every thread reaches the barrier",
        arrived_.load(), threads());
  };
  return alarm.wait_until(advanced_, [&] { return has_reached(phase); }, explain, {.fenced = true});
}

}  // namespace libtm::core
