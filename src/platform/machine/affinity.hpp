#pragma once

#include <pthread.h>
#include <sched.h>

namespace libtm::core {

// The CPUs that the process may use, as of the first call, which is made at load. They are more
// than the calling thread's if that is pinned already.
const cpu_set_t& initial_affinity();

// How many they are. Cheap.
unsigned allowed_cpus();

// For a thread that libtm has just started, and that has inherited the caller's mask. It makes no
// call to set a mask unless the program has pinned the caller.
void unpin_own_thread(pthread_t thread);

// Warns once if the kernel refuses.
void bind_to_cpu(unsigned cpu);

}  // namespace libtm::core
