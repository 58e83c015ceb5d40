/* After a parallel region, its own threads share in the merge. */
#include <omp.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include <tm/tm.h>

enum { COUNT = 100000 };

static long cells[COUNT];
static atomic_int mergers; /* a bit for each thread of the team */

/* The first to come waits for another, so the test hangs if one thread merges alone. */
static void add_in_company(void* into, const void* from) {
  mergers |= 1 << omp_get_thread_num();
  while (mergers != 3) sched_yield();
  *(long*)into += *(const long*)from;
}

int main(void) {
  const long zero = 0;
  omp_set_dynamic(0);
  TM_SPLIT_WITH(cells, COUNT, &zero, add_in_company);
#pragma omp parallel num_threads(2)
  for (long i = 0; i < COUNT; i++) TM_VIEW(cells)[i] += i;
  TM_MERGE(cells);
  for (long i = 0; i < COUNT; i++) {
    if (cells[i] != 2 * i) return EXIT_FAILURE;
  }
}
