#include "platform/affinity.hpp"

#include <pthread.h>

#include <atomic>

#include "platform/message.hpp"
#include "platform/topology.hpp"

namespace libtm::core {

const cpu_set_t& initial_affinity() {
  static cpu_set_t mask;
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, [] {
    // It fails on a machine with more CPUs than a cpu_set_t holds.
    if (sched_getaffinity(0, sizeof mask, &mask) == 0) return;
    for (unsigned cpu = 0; cpu < CPU_SETSIZE; ++cpu) CPU_SET(cpu, &mask);
  });
  return mask;
}

unsigned allowed_cpus() { return CPU_COUNT(&initial_affinity()); }

void bind_to_cpu(unsigned cpu) {
  static std::atomic<bool> has_warned{false};
  cpu_set_t mask{};
  CPU_SET(cpu, &mask);
  if (sched_setaffinity(0, sizeof mask, &mask) != 0 && !has_warned.exchange(true)) {
    warn("TM_PIN: cannot bind a thread to CPU %u (%m), so it runs unpinned; unset TM_PIN", cpu);
  }
}

}  // namespace libtm::core
