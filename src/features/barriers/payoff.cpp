#include "features/barriers/payoff.hpp"

#include <utility>

namespace libtm::core {

void Payoff::reset() {
  runs_ahead_.store(true, std::memory_order_relaxed);
  skip_phase();
  tuner_ = {kRunAhead, kSampleNs};
}

void Payoff::note(uint64_t now) {
  const uint64_t before = std::exchange(noted_at_ns_, now);
  if (before == 0) return;
  const Way way = tuner_.way();
  if (tuner_.note({way, kPhasesPerLook, now - before}, only(kRunAhead) | only(kWait)) != way)
    runs_ahead_.store(way != kRunAhead, std::memory_order_relaxed);
}

}  // namespace libtm::core
