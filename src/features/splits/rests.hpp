// Whether the split arrays that are read and written often should rest. While there is such an
// array, a tuner compares the program's progress with it split and with it resting.
#pragma once

#include <atomic>
#include <cstdint>

#include "tuning/tuner.hpp"

namespace libtm::core {

// What one array's reads and writes have cost in one sample.
struct Charges {
  uint64_t sample = 0;
  uint64_t ns = 0;
  uint64_t costly_in = 0;  // the latest sample in which that was much
};

class Rests {
 public:
  static constexpr uint64_t kSampleNs = 500'000;

  // ---- For any thread. Relaxed: hints. ----

  bool is_sample_over(uint64_t now) const {
    return now >= sample_ends_at_.load(std::memory_order_relaxed);
  }

  // Notes a read or a write by an attempt that runs alone.
  void charge(Charges& charges, bool is_first_of_attempt);

  // After arrays were merged or woken, or that was given up. The time is part of the new sample.
  void note_change(uint64_t began_at, uint64_t now);

  // ---- For one thread at a time ----

  // In the sample that ended last.
  bool was_any_costly() const { return was_any_costly_; }
  bool was_costly(const Charges& charges) const { return charges.costly_in + 1 >= sample_.load(); }

  // `progress` is a count that rises with the program's work, whether arrays rest or not. True if
  // they should rest from now on.
  bool end_sample(uint64_t now, uint64_t progress, bool is_any_resting);

  // For a reason other than speed.
  void start_rest();

 private:
  enum : Way { kSplit, kResting };
  static constexpr uint64_t kTimePerCost = 4;  // an array is costly if it takes more of the time

  std::atomic<uint64_t> sample_{2};
  std::atomic<uint64_t> sample_ends_at_{0};
  std::atomic<uint64_t> most_charged_ns_{0};  // to one array in this sample
  bool was_any_costly_ = false;
  uint64_t sample_began_at_ = 0;
  uint64_t progress_before_ = 0;
  Tuner tuner_{kSplit, kSampleNs};
};

}  // namespace libtm::core
