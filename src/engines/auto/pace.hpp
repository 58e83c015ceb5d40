// Keeps the auto engine from buying throughput with a bystander's time. A thread that runs few
// transactions, or very long ones, would meet a mode that keeps it out, or a change of mode, in too
// many of them. While there is such a thread, the engine stays in a mode where attempts overlap.
#pragma once

#include <atomic>
#include <cstdint>

#include "platform/cpu/cpu.hpp"

namespace libtm::core {

// Until when the engine must hold still. Relaxed: they are hints.
class alignas(kCacheLine) Holds {
 public:
  void extend(uint64_t until, bool bars_direct);

  bool bar_trials(uint64_t now) const { return now < trials_.load(std::memory_order_relaxed); }
  bool bar_direct(uint64_t now) const { return now < direct_.load(std::memory_order_relaxed); }

 private:
  std::atomic<uint64_t> trials_{0};
  std::atomic<uint64_t> direct_{0};
};

// One thread's. Each attempt earns it some time, and the time that passes uses that up. Time
// inside transactions counts for less, since speculation itself may be what makes them long.
class Pace {
 public:
  // `attempts` is the thread's count so far. A thread that has nothing left extends the holds.
  void sample(uint64_t now, uint64_t attempts, unsigned threads_per_cpu, Holds& holds);

  // For an attempt that was sampled at its begin.
  void note_end(uint64_t now) { ended_at_ = now; }

  // Whether it need be sampled only now and then.
  bool is_busy() const { return strict_credit_ns_ >= kBusyCreditNs; }

 private:
  static constexpr uint64_t kBusyCreditNs = 2'000'000;

  uint64_t sampled_at_ = 0;
  uint64_t ended_at_ = 0;
  uint64_t attempts_ = 0;
  uint64_t credit_ns_ = 0;
  uint64_t strict_credit_ns_ = 0;  // with all time counted in full
  uint64_t last_gap_ns_ = 0;       // that used the credit up; 0 once the thread has proved busy
};

}  // namespace libtm::core
