#include "features/waiting/watch_period.hpp"

#include <algorithm>

#include "features/waiting/watches.hpp"
#include "platform/time.hpp"
#include "runtime/threads/gate.hpp"
#include "runtime/threads/registry.hpp"

namespace libtm::core {

constinit WatchPeriod watch_period;

namespace {

// A start interrupts every core, so it should be rare.
constexpr uint64_t kLingerNs = 50'000'000;

}  // namespace

// The caller counts as a watcher, so that the period cannot end before it has its epoch.
bool WatchPeriod::try_turn_on() {
  if (is_on() || !watches.try_prepare()) return false;
  started_at_ns_.store(now_ns());
  epoch_.store(kStarting);
  watchers_.store(1);
  return true;
}

bool WatchPeriod::try_turn_off() {
  int none = 0;
  if (!watchers_.compare_exchange_strong(none, kNoneMayJoin)) return false;
  epoch_.store(kOff);
  return true;
}

void WatchPeriod::try_start() {
  if (is_on() && epoch_.load() != kStarting) return;
  const uint64_t epoch = gate.attend_from_now([] { return watch_period.try_turn_on(); });
  if (epoch == 0) return;
  epoch_.store(epoch);
  leave();
}

void WatchPeriod::try_end() {
  needed_at_ns_.store(now_ns(), std::memory_order_relaxed);  // the next try is as far off
  gate.stop_attending([] { return watch_period.try_turn_off(); });
}

void WatchPeriod::check_earlier_attempts() {
  const uint64_t epoch = epoch_.load();
  if (epoch == kOff || epoch == kStarting || passed_epoch_.load() == epoch) return;
  if (gate.has_passed(epoch)) return passed_epoch_.store(epoch);
  // One that waits for its turn may be waiting for the caller.
  for (Transaction& other : registry.threads()) {
    if (other.shared.epoch.load() < epoch) other.shared.evict_if_parked();
  }
}

// The longer an attempt has run, the longer it is likely to go on.
uint64_t WatchPeriod::polling_interval_ns() const {
  constexpr uint64_t kShortestNs = 100'000;
  constexpr uint64_t kLongestNs = 50'000'000;
  const uint64_t started_at_ns = started_at_ns_.load();
  return std::clamp((now_ns() - started_at_ns) / 4, kShortestNs, kLongestNs);
}

bool WatchPeriod::try_join() {
  int before = watchers_.load();
  while (before != kNoneMayJoin && !watchers_.compare_exchange_strong(before, before + 1)) continue;
  return before != kNoneMayJoin;
}

void WatchPeriod::leave() {
  if (watchers_.fetch_sub(1) == 1) needed_at_ns_.store(now_ns(), std::memory_order_relaxed);
}

bool WatchPeriod::is_due_to_end() const {
  return !has_watchers() && now_ns() > needed_at_ns_.load(std::memory_order_relaxed) + kLingerNs;
}

// The earlier attempts have vanished, and so may the thread that was starting the period.
void WatchPeriod::after_fork() {
  if (!is_on()) return;
  epoch_.store(gate.advance_epoch());
  passed_epoch_.store(epoch_.load());
  watchers_.store(0);
}

}  // namespace libtm::core
