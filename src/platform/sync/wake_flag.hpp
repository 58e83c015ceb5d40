#pragma once

#include <atomic>

#include "platform/sync/wait.hpp"
#include "platform/time.hpp"

namespace libtm::core {

// One thread waits for it, and any may set it. It stays set until that thread clears it.
class WakeFlag {
 public:
  void clear() { state_.store(kClear); }
  bool is_set() const { return state_.load() == kSet; }

  void set() {
    if (state_.exchange(kSet) == kAsleep) wake_sleeper_on(state_);
  }

  // Ends the present or the next sleep, and does not set the flag.
  void interrupt() {
    if (replace_unless_set(kInterrupted) == kAsleep) wake_sleeper_on(state_);
  }

  bool is_set_soon() {
    spin_while(state_, kClear);
    return is_set();
  }

  void sleep_until(uint64_t deadline_ns) {
    uint32_t expected = kClear;
    state_.compare_exchange_strong(expected, kAsleep);
    while (state_.load() == kAsleep && now_ns() < deadline_ns)
      sleep_while(state_, kAsleep, deadline_ns);
    replace_unless_set(kClear);
  }

 private:
  enum : uint32_t { kClear, kAsleep, kInterrupted, kSet };

  uint32_t replace_unless_set(uint32_t next) {
    uint32_t before = state_.load();
    while (before != kSet && !state_.compare_exchange_strong(before, next)) continue;
    return before;
  }

  std::atomic<uint32_t> state_{kClear};
};

}  // namespace libtm::core
