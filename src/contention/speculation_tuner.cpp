#include "contention/speculation_tuner.hpp"

#include <algorithm>

namespace libtm::core {

bool SpeculationTuner::note(uint64_t steps, uint64_t ns, bool must_end) {
  constexpr uint64_t kSpeculativeTrialNs = 1'000'000;  // long enough to wake other threads
  constexpr uint64_t kInOrderTrialNs = 100'000;
  constexpr uint64_t kLongestPeriodNs = 256'000'000;
  constexpr double kPeriodPerLostNs = 32;
  steps_ += steps;
  ns_ += ns;
  if (ns_ < length_ns_ && !must_end) return false;
  const double each_ns =
      static_cast<double>(ns_) / static_cast<double>(std::max<uint64_t>(steps_, 1));
  const double lost_ns = (each_ns - incumbent_ns_) * static_cast<double>(steps_);
  steps_ = ns_ = 0;
  is_on_trial_ = !is_on_trial_;
  if (is_on_trial_) {
    incumbent_ns_ = each_ns;
    speculates_ = !speculates_;
    length_ns_ = speculates_ ? kSpeculativeTrialNs : kInOrderTrialNs;
    return false;
  }
  const bool has_won = lost_ns < 0;
  if (!has_won) speculates_ = !speculates_;
  period_ns_ = has_won ? kShortestPeriodNs : std::min(4 * period_ns_, kLongestPeriodNs);
  length_ns_ =
      std::max(period_ns_, has_won ? 0 : static_cast<uint64_t>(kPeriodPerLostNs * lost_ns));
  return !speculates_;
}

}  // namespace libtm::core
