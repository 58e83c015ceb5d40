#pragma once

#include <sched.h>

namespace libtm::core {

// Told to bind threads, GCC's OpenMP runtime pins the main one as it loads, which is usually before
// libtm does. Adds the CPUs that the thread had until then, as far as that runtime remembers them.
void add_cpus_from_before_openmp(cpu_set_t& mask);

// How many threads the caller's OpenMP team has: 1 outside a parallel region, or without OpenMP.
unsigned openmp_team_size();

// A parallel region, for a caller that has been in a team of that size.
void run_in_openmp_team(unsigned threads, void (*job)(void*), void* argument);

}  // namespace libtm::core
