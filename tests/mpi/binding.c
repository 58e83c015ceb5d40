/* Under mpirun's binding, no thread of libtm's leaves its rank's CPUs. */
#include <dirent.h>
#include <sched.h>

#include "expect.h"

static long threads_within(const cpu_set_t* allowed) {
  long count = 0;
  DIR* threads = opendir("/proc/self/task");
  EXPECT(threads != NULL);
  for (const struct dirent* entry; (entry = readdir(threads)) != NULL;) {
    const pid_t thread = (pid_t)strtol(entry->d_name, NULL, 10);
    cpu_set_t its;
    if (thread == 0 || sched_getaffinity(thread, sizeof its, &its) != 0) continue;
    CPU_OR(&its, &its, allowed);
    EXPECT(CPU_EQUAL(&its, allowed));
    ++count;
  }
  closedir(threads);
  return count;
}

static long total;

static void add(int64_t i, void* unused) {
  (void)unused;
  TM_RDX(total, i, TM_ADD);
}

int main(int argc, char** argv) {
  cpu_set_t own;
  EXPECT(sched_getaffinity(0, sizeof own, &own) == 0);
  MPI_Init(&argc, &argv);
  const long before = threads_within(&own);
  tm_parallel_for(0, 100000, 100, add, NULL);
  const long helpers = threads_within(&own) - before;
  EXPECT(getenv("TM_THREADS") != NULL || helpers < CPU_COUNT(&own));
  EXPECT(total == 100000L * 99999 / 2);
  MPI_Finalize();
  return 0;
}
