#pragma once

#include <atomic>
#include <cstdint>

#include "contention/speculation_tuner.hpp"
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

  // Returns the phase to wait for.
  uint64_t arrive();

  // Acquire: pairs with the last arrival, which has acquired all the others.
  bool has_reached(uint64_t phase) const { return phase_.load(std::memory_order_acquire) >= phase; }

  // False if the alarm came first.
  bool wait_for(uint64_t phase, Alarm& alarm);

  // For a thread that could run ahead. While that makes the phases longer, it waits for about as
  // long as one takes. True if the phase has come.
  bool comes_in_good_time(uint64_t phase);

 private:
  void time_phases(uint64_t next);

  std::atomic<long> threads_{0};
  std::atomic<long> arrived_{0};
  alignas(kCacheLine) std::atomic<uint64_t> phase_{1};
  Signal advanced_;
  // Relaxed: hints.
  std::atomic<bool> is_timed_{false};
  std::atomic<uint64_t> patience_ns_{0};
  // These are for the last thread to arrive.
  alignas(kCacheLine) SpeculationTuner tuner_;
  uint64_t timed_at_ns_ = 0;
};

extern constinit Phases program_phases;

}  // namespace libtm::core
