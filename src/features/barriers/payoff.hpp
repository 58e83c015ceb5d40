// Whether running ahead of a barrier pays: a tuner compares the rate of phases with it and without.
#pragma once

#include <atomic>
#include <cstdint>

#include "platform/cpu/cpu.hpp"
#include "tuning/tuner.hpp"

namespace libtm::core {

class Payoff {
 public:
  // Any thread may ask. Relaxed: a hint.
  bool should_run_ahead() const { return runs_ahead_.load(std::memory_order_relaxed); }

  // For the last thread to arrive, before the barrier opens.
  void end_phase(uint64_t (*clock)()) {
    if (++phases_ % kPhasesPerLook == 0) note(clock());
  }

  // Instead, for a phase in which no thread could have run ahead.
  void skip_phase() { noted_at_ns_ = 0; }

  // While no thread is at the barrier.
  void reset();

 private:
  enum : Way { kRunAhead, kWait };
  static constexpr uint64_t kPhasesPerLook = 4;
  static constexpr uint64_t kSampleNs = 1'000'000;

  void note(uint64_t now);

  alignas(kCacheLine) std::atomic<bool> runs_ahead_{true};
  alignas(kCacheLine) uint64_t phases_ = 0;
  uint64_t noted_at_ns_ = 0;
  Tuner tuner_{kRunAhead, kSampleNs};
};

}  // namespace libtm::core
