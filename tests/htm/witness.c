/* Preloaded into a suite, it fails the run unless some transaction of the process, or of a child
 * that it forked, committed in hardware. Every test would also pass on the fallback alone. */
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include <tm/tm.h>

static pid_t first_process;
static atomic_ullong* commits;

__attribute__((constructor)) static void start(void) {
  unsetenv("LD_PRELOAD"); /* a test may run a program with other settings */
  first_process = getpid();
  commits = mmap(NULL, sizeof *commits, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (commits == MAP_FAILED) abort();
}

__attribute__((destructor)) static void finish(void) {
  *commits += tm_stat("commits_hardware");
  if (getpid() != first_process) return;
  printf("%llu commits in hardware\n", (unsigned long long)*commits);
  fflush(stdout);
  if (*commits == 0) _exit(EXIT_FAILURE);
}
