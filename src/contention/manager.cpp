#include "contention/manager.hpp"

#include "platform/time.hpp"

namespace libtm::core {

void Contender::grew_long() {
  if (long_since.load(std::memory_order_relaxed) == kShort) {
    long_since.store(now_ns(), std::memory_order_relaxed);
  }
}

Verdict arbitrate(const Contender& self, const Contender& owner) {
  const bool is_older = self.long_since.load(std::memory_order_relaxed) <
                        owner.long_since.load(std::memory_order_relaxed);
  return is_older ? Verdict::abort_owner : Verdict::abort_self;
}

}  // namespace libtm::core
