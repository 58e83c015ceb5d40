#pragma once

#include <sched.h>

namespace libtm::core {

// The affinity mask as of the first call, which is made before any thread is pinned.
const cpu_set_t& initial_affinity();

// Warns once if the kernel refuses.
void bind_to_cpu(unsigned cpu);

}  // namespace libtm::core
