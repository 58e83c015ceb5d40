#include "order/phases.hpp"

#include "platform/text/message.hpp"

namespace libtm::core {

constinit Phases program_phases;

void Phases::open(uint64_t next) {
  arrived_.store(0, std::memory_order_relaxed);  // published by the exchange below
  phase_.exchange(next);
  fence_after_load();
  advanced_.notify_all();
}

bool Phases::wait_for(uint64_t phase, Alarm& alarm) {
  const auto explain = [&] {
    warn(
        "stalled at a barrier: %ld of %ld threads have arrived; check the number given to "
        "TM_BARRIER_INIT or tm_barrier_new, and that every thread reaches the barrier",
        arrived_.load(), threads());
  };
  return alarm.wait_until(advanced_, [&] { return has_reached(phase); }, explain, {.fenced = true});
}

}  // namespace libtm::core
