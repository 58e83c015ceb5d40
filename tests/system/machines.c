/* Machines that are made up: hwloc takes their shape from HWLOC_SYNTHETIC, and this program answers
 * for the kernel. PRETEND_CPUS is the mask in hexadecimal, and PRETEND_PROC replaces /proc/self. */
#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <tm/tm.h>
#include <unistd.h>

#include "helpers.h"
#include "support/suite.h"

TEST_CASE("machines", "");

void libtm_private_describe(FILE* out);

static int bindings;
static int bound_cpu;

int sched_getaffinity(pid_t thread, size_t bytes, cpu_set_t* mask) {
  const char* pretended = getenv("PRETEND_CPUS");
  CPU_ZERO_S(bytes, mask);
  if (!pretended) return syscall(SYS_sched_getaffinity, thread, bytes, mask) < 0 ? -1 : 0;
  const unsigned long bits = strtoul(pretended, NULL, 16);
  memcpy(mask, &bits, sizeof bits);
  return 0;
}

int sched_setaffinity(pid_t thread, size_t bytes, const cpu_set_t* mask) {
  (void)thread;
  bindings++;
  for (int cpu = 0; cpu < 64; cpu++) {
    if (CPU_ISSET_S(cpu, bytes, mask)) bound_cpu = cpu;
  }
  return 0;
}

/* Under another name, since the C library's headers may define open inline. */
int open_pretended(const char* path, int flags, mode_t mode) __asm__("open");
int open_pretended_64(const char* path, int flags, mode_t mode) __asm__("open64")
    __attribute__((alias("open")));

int open_pretended(const char* path, int flags, mode_t mode) {
  char replaced[PATH_MAX];
  const char* folder = getenv("PRETEND_PROC");
  if (folder && (!strcmp(path, "/proc/self/cgroup") || !strcmp(path, "/proc/self/mountinfo"))) {
    snprintf(replaced, sizeof replaced, "%s%s", folder, strrchr(path, '/'));
    path = replaced;
  }
  return (int)syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}

/* With PRETEND_OPENMP, a runtime that found three CPUs and was given the places {4,5} and {6,7}. */
int omp_get_num_procs(void) { return 3; }
int omp_get_num_places(void) { return getenv("PRETEND_OPENMP") ? 2 : 0; }
int omp_get_place_num_procs(int place) { return place < 2 ? 2 : 0; }
void omp_get_place_proc_ids(int place, int* cpus) {
  for (int i = 0; i < 2; i++) cpus[i] = 4 + 2 * place + i;
}

/* ---- Pinning ---- */

SCENARIO(print_cpus_of_twelve_threads) {
  for (long id = 0; id < 12; id++) {
    TM_THREAD_ENTER(id);
    printf(id ? " %d" : "%d", bound_cpu);
    TM_THREAD_EXIT();
  }
}

static const struct {
  const char *pinning, *shape, *mask, *cpus;
} kPlacements[] = {
    {"TM_PIN=compact", "HWLOC_SYNTHETIC=pack:2 core:8 pu:1", "PRETEND_CPUS=3ff",
     "0 1 2 3 4 5 6 7 8 9 0 1"},
#ifdef WITH_HWLOC
    {"TM_PIN=scatter", "HWLOC_SYNTHETIC=pack:2 core:8 pu:1", "PRETEND_CPUS=3ff",
     "0 8 1 9 2 3 4 5 6 7 0 8"},
    {"TM_PIN=scatter", "HWLOC_SYNTHETIC=pack:2 core:2 pu:2", "PRETEND_CPUS=ff",
     "0 4 2 6 1 5 3 7 0 4 2 6"},
    /* One core of the first package and three of the second: all four before any second CPU. */
    {"TM_PIN=scatter", "HWLOC_SYNTHETIC=pack:2 core:4 pu:2", "PRETEND_CPUS=2f03",
     "0 8 10 13 1 9 11 0 8 10 13 1"},
#endif
};

LOOP_TEST(every_cpu_is_used_before_any_is_used_twice, LENGTH_OF(kPlacements)) {
  const child_result child =
      run_self("print_cpus_of_twelve_threads",
               SETTINGS(kPlacements[_i].pinning, kPlacements[_i].shape, kPlacements[_i].mask));
  EXPECT_EXIT(child, 0);
  ck_assert_str_eq(child.out, kPlacements[_i].cpus);
}

TEST(the_places_of_openmp_count_up_to_the_size_of_the_first_mask) {
  SKIP_UNLESS(sysconf(_SC_NPROCESSORS_CONF) != omp_get_num_procs()); /* that would be no mask */
  const child_result child = run_self("print_cpus_of_twelve_threads",
                                      SETTINGS("TM_PIN=compact", "HWLOC_SYNTHETIC=core:8 pu:1",
                                               "PRETEND_CPUS=10", "PRETEND_OPENMP=1"));
  ck_assert_str_eq(child.out, "4 5 6 4 5 6 4 5 6 4 5 6");
}

SCENARIO(describe) {
  libtm_private_describe(stdout);
  EXPECT_EQ(bindings, 0);
}

TEST(loading_the_topology_moves_no_thread) {
  const child_result child = run_self("describe", NULL);
  EXPECT_EXIT(child, 0);
}

/* ---- Threads that take turns on one core ---- */

static void take_turns(const test_thread* self) {
  for (long position = 1 + self->id; position <= 4000; position += 2) {
    TM_BEGIN_ORD(position);
    TM_END();
  }
}

SCENARIO(share_a_core) {
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(sched_getcpu(), &one);
  require(syscall(SYS_sched_setaffinity, 0, sizeof one, &one) == 0, "sched_setaffinity");
  run_threads(2, take_turns, NULL);
  fputs(bindings != 0 ? "moved" : "stayed", stdout);
}

TEST(threads_that_share_a_core_are_not_moved) {
  const child_result child = run_self("share_a_core", SETTINGS("TM_ALGO=swiss", "PRETEND_CPUS=f"));
  ck_assert_str_eq(child.out, "stayed");
}

/* ---- The CPU quota ---- */

SCENARIO(print_threads_of_a_loop) {
  tm_parallel_for(0, 1000, 1, empty_iteration, NULL);
  printf("%d", count_other_threads(NULL) + 1);
}

static void write_file(const char* name, const char* text) {
  FILE* file = fopen(name, "w");
  require(file && fputs(text, file) >= 0 && fclose(file) == 0, name);
}

static child_result run_on_eight_cores(const char* scenario, const char* limit,
                                       const char* threads) {
  char folder[] = "/tmp/libtm-quota-XXXXXX";
  require(mkdtemp(folder) && chdir(folder) == 0, "mkdtemp");
  write_file("cgroup", "0::/\n");
  write_file("mountinfo", "30 20 0:26 / . rw - cgroup2 cgroup2 rw\n");
  write_file("cpu.max", limit);
  const child_result child = run_self(scenario, SETTINGS("PRETEND_PROC=.", "PRETEND_CPUS=ff",
                                                         "HWLOC_SYNTHETIC=core:8 pu:1", threads));
  require(!unlink("cgroup") && !unlink("mountinfo") && !unlink("cpu.max") && !rmdir(folder), "rm");
  EXPECT_EXIT(child, 0);
  return child;
}

static const struct {
  const char *limit, *setting, *threads;
} kQuotas[] = {
    {"max 100000\n", "TM_THREADS", "8"},      {"250000 100000\n", "TM_THREADS", "3"},
    {"1000 100000\n", "TM_THREADS", "1"},     {"1600000 100000\n", "TM_THREADS", "8"},
    {"100000 100000\n", "TM_THREADS=4", "4"},
};

LOOP_TEST(a_quota_lowers_the_default_threads, LENGTH_OF(kQuotas)) {
  const child_result child =
      run_on_eight_cores("print_threads_of_a_loop", kQuotas[_i].limit, kQuotas[_i].setting);
  ck_assert_str_eq(child.out, kQuotas[_i].threads);
}

TEST(the_description_has_the_quota) {
  const child_result limited = run_on_eight_cores("describe", "150000 100000\n", "TM_THREADS");
  EXPECT_CONTAINS(limited.out, "usable cores   2\n    logical CPUs   8\n    CPU quota      1.5\n");
  const child_result unlimited = run_on_eight_cores("describe", "max 100000\n", "TM_THREADS");
  EXPECT_CONTAINS(unlimited.out, "CPU quota      none\n");
}
