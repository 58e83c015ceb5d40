/* The variants that workloads share, and the list of workloads. */
#include <stdlib.h>
#include <string.h>

#include "harness.h"

const Variant variant_seq = {"seq", MODE_PLAIN, GUARD_NONE};
const Variant variant_tm = {"tm", MODE_TM, GUARD_TM};
const Variant variant_tm_rw = {"tm-rw", MODE_TM_RW, GUARD_TM};
const Variant variant_tm_ordered = {"tm-ordered", MODE_TM, GUARD_ORDERED_TM};
const Variant variant_mutex = {"mutex", MODE_PLAIN, GUARD_MUTEX};
const Variant variant_fine_locks = {"fine-locks", MODE_ROW_LOCKS, GUARD_NONE};
const Variant variant_atomic = {"atomic", MODE_ATOMIC, GUARD_NONE};
const Variant variant_private = {"private", MODE_PLAIN, GUARD_COPIES};
const Variant variant_openmp = {"openmp", MODE_PLAIN, GUARD_OPENMP};
const Variant variant_view = {"view", MODE_PLAIN, GUARD_VIEW};
const Variant variant_split = {"split", MODE_TM, GUARD_SPLIT};
const Variant variant_split_exact = {"split-exact", MODE_TM, GUARD_SPLIT_EXACT};
const Variant variant_split_tm = {"split-tm", MODE_TM, GUARD_SPLIT_TM};
const Variant variant_loop = {"loop", MODE_TM, GUARD_PARALLEL_FOR};
const Variant variant_split_loop = {"split-loop", MODE_TM, GUARD_SPLIT_PARALLEL_FOR};

static const Workload** workloads;
static size_t workload_count;

static bool precedes(const Workload* a, const Workload* b) {
  const int by_group = strcmp(a->group, b->group);
  return (by_group ? by_group : strcmp(a->name, b->name)) < 0;
}

void register_workload(const Workload* workload) {
  workloads = or_out_of_memory(realloc(workloads, (workload_count + 2) * sizeof *workloads));
  size_t place = workload_count++;
  for (; place > 0 && precedes(workload, workloads[place - 1]); place--) {
    workloads[place] = workloads[place - 1];
  }
  workloads[place] = workload;
  workloads[workload_count] = NULL;
}

const Workload* const* all_workloads(void) { return workloads; }
