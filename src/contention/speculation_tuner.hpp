#pragma once

#include <cstdint>

namespace libtm::core {

// Finds out whether running ahead pays. It keeps to speculating, or to waiting, for a period, and
// then gives the other way a short trial. The faster of the two gets the next period.
class SpeculationTuner {
 public:
  bool should_speculate() const { return speculates_; }
  uint64_t left_ns() const { return length_ns_ - ns_; }

  // After some steps. `must_end` cuts the period or trial short. True if it now stops speculating
  // for more than a trial.
  bool note(uint64_t steps, uint64_t ns, bool must_end);

 private:
  static constexpr uint64_t kShortestPeriodNs = 2'000'000;

  bool speculates_ = true;
  bool is_on_trial_ = false;
  uint64_t length_ns_ = kShortestPeriodNs;
  uint64_t period_ns_ = kShortestPeriodNs;
  uint64_t steps_ = 0;  // of this period or trial so far
  uint64_t ns_ = 0;
  double incumbent_ns_ = 0;  // for a step
};

}  // namespace libtm::core
