#include "contention/backoff.hpp"

namespace libtm::core {

uint64_t backoff_ns(unsigned conflicts, Random& random) {
  constexpr uint64_t kStepNs = 400;
  return random.below(conflicts * kStepNs + 1);
}

}  // namespace libtm::core
