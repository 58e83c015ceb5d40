#include "features/splits/rests.hpp"

#include <algorithm>
#include <utility>

namespace libtm::core {

// These estimates only say whether a rest is worth a trial.
void Rests::charge(Charges& charges, bool is_first_of_attempt) {
  constexpr uint64_t kAttemptNs = 10'000;  // to run alone, and to stop the other threads
  constexpr uint64_t kAccessNs = 50;
  const uint64_t sample = sample_.load(std::memory_order_relaxed);
  if (std::exchange(charges.sample, sample) != sample) charges.ns = 0;
  charges.ns += is_first_of_attempt ? kAttemptNs : kAccessNs;
  if (charges.ns > kSampleNs / kTimePerCost) charges.costly_in = sample;
  if (charges.ns > most_charged_ns_.load(std::memory_order_relaxed))
    most_charged_ns_.store(charges.ns, std::memory_order_relaxed);
}

bool Rests::end_sample(uint64_t now, uint64_t progress, bool is_any_resting) {
  const uint64_t ns = now - std::exchange(sample_began_at_, now);
  const uint64_t work = progress - std::min(progress, std::exchange(progress_before_, progress));
  was_any_costly_ = most_charged_ns_.exchange(0) > ns / kTimePerCost;
  sample_.fetch_add(1);
  sample_ends_at_.store(now + kSampleNs, std::memory_order_relaxed);
  if (is_any_resting || was_any_costly_) {
    tuner_.note({is_any_resting ? kResting : kSplit, work, ns}, only(kSplit) | only(kResting));
  } else {
    tuner_.settle_on(kSplit);
  }
  return tuner_.way() == kResting;
}

void Rests::start_rest() {
  tuner_.settle_on(kResting);
  tuner_.put_off(only(kSplit));
}

void Rests::note_change(uint64_t began_at, uint64_t now) {
  constexpr uint64_t kSamplePerChange = 8;
  sample_ends_at_.store(now + std::max(kSampleNs, kSamplePerChange * (now - began_at)),
                        std::memory_order_relaxed);
}

}  // namespace libtm::core
