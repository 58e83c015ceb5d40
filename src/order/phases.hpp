#pragma once

#include <atomic>
#include <cstdint>

#include "platform/cpu/cpu.hpp"
#include "platform/sync/alarm.hpp"
#include "platform/sync/wait.hpp"

namespace libtm::core {

// A barrier whose arrival and wait are separate steps. The phase rises when the last thread
// arrives.
class Phases {
 public:
  void set_threads(long threads) { threads_.store(threads); }
  bool has_waiters() const { return arrived_.load() != 0; }
  long threads() const { return threads_.load(); }

  // Returns the phase to wait for. The last thread to arrive calls `before_opening`.
  uint64_t arrive(auto before_opening) {
    const uint64_t next = phase_.load() + 1;
    if (arrived_.fetch_add(1) + 1 == threads()) {
      before_opening();
      open(next);
    }
    return next;
  }
  uint64_t arrive() {
    return arrive([] {});
  }

  // Acquire: pairs with the last arrival, which has acquired all the others.
  bool has_reached(uint64_t phase) const { return phase_.load(std::memory_order_acquire) >= phase; }

  // False if the alarm came first.
  bool wait_for(uint64_t phase, Alarm& alarm);

 private:
  void open(uint64_t next);

  std::atomic<long> threads_{0};
  std::atomic<long> arrived_{0};
  alignas(kCacheLine) std::atomic<uint64_t> phase_{1};
  Signal advanced_;
};

extern constinit Phases program_phases;

}  // namespace libtm::core
