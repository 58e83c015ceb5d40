/* The OpenMP runtime pins the main thread before libtm loads. */
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <tm/tm.h>
#include <unistd.h>

#include "helpers.h"
#include "support/suite.h"

TEST_CASE("openmp", "");

static cpu_set_t mask_of(pid_t thread) {
  cpu_set_t mask;
  require(sched_getaffinity(thread, sizeof mask, &mask) == 0, "sched_getaffinity");
  return mask;
}

SCENARIO(helpers_have_the_cpus_of_the_parent) {
  const cpu_set_t inherited = mask_of(getppid());
  tm_parallel_threads(3);
  tm_parallel_for(0, 1000, 1, empty_iteration, NULL);
  EXPECT_EQ(count_other_threads(&inherited), 2);
  EXPECT(omp_get_num_procs() > 0); /* keeps the runtime linked */
}

SCENARIO(print_default_helpers) {
  tm_parallel_for(0, 1000, 1, empty_iteration, NULL);
  printf("%d", count_other_threads(NULL));
}

static void expect_as_without(const char* setting) {
  const child_result masks = run_self("helpers_have_the_cpus_of_the_parent", SETTINGS(setting));
  EXPECT_EXIT(masks, 0);
  const child_result with = run_self("print_default_helpers", SETTINGS(setting));
  const child_result without = run_self("print_default_helpers", NULL);
  EXPECT_EXIT(with, 0);
  ck_assert_str_eq(with.out, without.out);
}

static void keep_to_this_cpu(void) {
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(sched_getcpu(), &one);
  require(sched_setaffinity(0, sizeof one, &one) == 0, "sched_setaffinity");
}

static const char* const kBindings[] = {"OMP_PROC_BIND=true", "OMP_PROC_BIND=spread",
                                        "OMP_PLACES=threads", "OMP_PLACES=cores"};

LOOP_TEST(binding_takes_no_cpu_from_libtm, LENGTH_OF(kBindings)) {
  expect_as_without(kBindings[_i]);
}

LOOP_TEST(binding_gives_no_cpu_beyond_the_mask, LENGTH_OF(kBindings)) {
  keep_to_this_cpu();
  expect_as_without(kBindings[_i]);
}

TEST(a_list_of_one_cpu_takes_none_from_an_unconfined_process) {
  const cpu_set_t mask = mask_of(0);
  SKIP_UNLESS(CPU_COUNT(&mask) == sysconf(_SC_NPROCESSORS_CONF));
  expect_as_without("GOMP_CPU_AFFINITY=0");
}

TEST(a_list_of_cpus_gives_none_beyond_the_mask) {
  keep_to_this_cpu();
  char setting[64];
  snprintf(setting, sizeof setting, "GOMP_CPU_AFFINITY=%d,0-7", sched_getcpu());
  expect_as_without(setting);
}
