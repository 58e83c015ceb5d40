#include "contention/backoff.hpp"

#include <algorithm>

namespace libtm::core {

bool waits_for_winner(Backoff backoff, unsigned conflicts) {
  // By then the winner is probably asleep or preempted, and retrying would keep it from running.
  constexpr unsigned kLinearConflicts = 3;
  return backoff == Backoff::wait_winner ||
         (backoff == Backoff::linear && conflicts >= kLinearConflicts);
}

uint64_t backoff_ns(Backoff backoff, unsigned conflicts, Random& random) {
  constexpr uint64_t kStepNs = 400;
  constexpr unsigned kMostDoublings = 12;
  switch (backoff) {
    case Backoff::linear:
      return random.below(conflicts * kStepNs + 1);
    case Backoff::exponential:
      return random.below((kStepNs / 2 << std::min(conflicts, kMostDoublings)) + 1);
    default:
      return 0;
  }
}

}  // namespace libtm::core
