#include "platform/machine/affinity.hpp"

#include <dirent.h>
#include <pthread.h>

#include <atomic>
#include <cstdlib>

#include "platform/machine/openmp.hpp"
#include "platform/text/message.hpp"
#include "platform/unnoticed.hpp"

namespace libtm::core {
namespace {

// The thread that calls dlopen may be pinned. A mask from taskset binds the others too.
void add_cpus_of_other_threads(cpu_set_t& mask) {
  DIR* threads = opendir("/proc/self/task");
  if (threads == nullptr) return;
  while (const dirent* entry = readdir(threads)) {
    const auto thread = static_cast<pid_t>(strtol(entry->d_name, nullptr, 10));
    cpu_set_t its;
    if (thread != 0 && sched_getaffinity(thread, sizeof its, &its) == 0) CPU_OR(&mask, &mask, &its);
  }
  closedir(threads);
}

}  // namespace

const cpu_set_t& initial_affinity() {
  static cpu_set_t mask;
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, [] {
    const Unnoticed unnoticed;
    // It fails on a machine with more CPUs than a cpu_set_t holds.
    if (sched_getaffinity(0, sizeof mask, &mask) != 0) {
      for (unsigned cpu = 0; cpu < CPU_SETSIZE; ++cpu) CPU_SET(cpu, &mask);
    }
    add_cpus_of_other_threads(mask);
    add_cpus_from_before_openmp(mask);
  });
  return mask;
}

unsigned allowed_cpus() { return CPU_COUNT(&initial_affinity()); }

void unpin_own_thread(pthread_t thread) {
  cpu_set_t inherited;
  if (sched_getaffinity(0, sizeof inherited, &inherited) != 0) return;
  if (!CPU_EQUAL(&inherited, &initial_affinity()))
    pthread_setaffinity_np(thread, sizeof(cpu_set_t), &initial_affinity());
}

void bind_to_cpu(unsigned cpu) {
  static std::atomic<bool> has_warned{false};
  cpu_set_t mask{};
  CPU_SET(cpu, &mask);
  if (sched_setaffinity(0, sizeof mask, &mask) != 0 && !has_warned.exchange(true)) {
    warn("TM_PIN: cannot bind a thread to CPU %u (%m), so it runs unpinned; unset TM_PIN", cpu);
  }
}

}  // namespace libtm::core
