#include "platform/machine/openmp.hpp"

#include <unistd.h>

// Their addresses are null in a process without OpenMP.
extern "C" {
[[gnu::weak]] int omp_get_num_procs();
[[gnu::weak]] int omp_get_num_places();
[[gnu::weak]] int omp_get_place_num_procs(int place);
[[gnu::weak]] void omp_get_place_proc_ids(int place, int* cpus);
[[gnu::weak]] int omp_get_num_threads();
[[gnu::weak]] int omp_in_parallel();
// LLVM's and Intel's runtimes have it too.
[[gnu::weak]] void GOMP_parallel(void (*job)(void*), void* argument, unsigned threads,
                                 unsigned flags);
[[gnu::weak]] void libtm_mark_of_llvm_openmp() asm("__kmpc_fork_call");
}

namespace libtm::core {
namespace {

bool has_bound_threads() {
  // LLVM's and Intel's runtimes bind at their first use, which a question would be.
  if (&libtm_mark_of_llvm_openmp != nullptr) return false;
  return &omp_get_num_procs != nullptr && &omp_get_num_places != nullptr &&
         &omp_get_place_num_procs != nullptr && &omp_get_place_proc_ids != nullptr &&
         omp_get_num_places() > 0;
}

// GOMP_CPU_AFFINITY may list CPUs that the process never had, hence the limit.
void add_place(cpu_set_t& mask, int place, int most_cpus) {
  int cpus[CPU_SETSIZE];
  const int count = omp_get_place_num_procs(place);
  if (count > CPU_SETSIZE) return;
  omp_get_place_proc_ids(place, cpus);
  for (int i = 0; i < count && CPU_COUNT(&mask) < most_cpus; ++i) CPU_SET(cpus[i], &mask);
}

}  // namespace

void add_cpus_from_before_openmp(cpu_set_t& mask) {
  if (!has_bound_threads()) return;
  // It tells the size of the first mask, and its places, which may leave some of that mask out.
  const int first_size = omp_get_num_procs();
  if (first_size == sysconf(_SC_NPROCESSORS_CONF)) {
    for (int cpu = 0; cpu < first_size; ++cpu) CPU_SET(cpu, &mask);
  } else {
    for (int place = 0; place < omp_get_num_places(); ++place) add_place(mask, place, first_size);
  }
}

unsigned openmp_team_size() {
  const bool has_openmp =
      &omp_in_parallel != nullptr && &omp_get_num_threads != nullptr && &GOMP_parallel != nullptr;
  return has_openmp && omp_in_parallel() != 0 ? omp_get_num_threads() : 1;
}

void run_in_openmp_team(unsigned threads, void (*job)(void*), void* argument) {
  GOMP_parallel(job, argument, threads, 0);
}

}  // namespace libtm::core
