#include <stdio.h>

#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("no_hardware", "htm");

#ifdef __powerpc64__
#define OWN_ENGINE "power8"
#define FOREIGN_ENGINE "tsx"
#else
#define OWN_ENGINE "tsx"
#define FOREIGN_ENGINE "power8"
#endif

static long counter;

static void count(const test_thread* self) {
  (void)self;
  for (int i = 0; i < 1000; i++) TM_RDX(counter, 1, TM_ADD);
}

SCENARIO(count_twice) {
  for (int i = 0; i < 2; i++) run_threads(2, count, NULL);
  printf("%s %ld %d", tm_engine_name(), counter, (int)tm_stat("commits_fallback"));
}

TEST(a_missing_feature_costs_one_line) {
  const child_result child = run_self("count_twice", SETTINGS("TM_ALGO=" FOREIGN_ENGINE, "TM_HTM"));
  EXPECT_EXIT(child, 0);
  EXPECT_CONTAINS(child.out, FOREIGN_ENGINE " 4000 4000");
  EXPECT_CONTAINS(child.err, "libtm: this CPU has no working hardware transactions");
  EXPECT(strchr(child.err, '\n')[1] == '\0');
}

TEST(htm_names_the_engine_of_this_cpu_and_off_is_silent) {
  const child_result child = run_self("count_twice", SETTINGS("TM_ALGO=htm", "TM_HTM=off"));
  EXPECT_EXIT(child, 0);
  EXPECT_CONTAINS(child.out, OWN_ENGINE " 4000 4000");
  EXPECT(child.err[0] == '\0');
}
