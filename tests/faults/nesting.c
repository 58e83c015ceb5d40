/* Ten thousand transactions inside one another. */
#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("nesting", "");

enum { LEVELS = 10000, THREADS = 2 };

static long total;

static void nest(int levels, volatile int* attempts) {
  TM_BEGIN();
  TM_WRITE(total, TM_READ(total) + 1);
  if (levels > 1) {
    nest(levels - 1, attempts);
  } else if (++*attempts < 3) {
    TM_RESTART();
  }
  TM_END();
  EXPECT_EQ(tm_in_transaction(), levels < LEVELS);
}

static void nest_and_restart(const test_thread* self) {
  (void)self;
  volatile int attempts = 0;
  nest(LEVELS, &attempts);
}

TEST(a_restart_at_the_deepest_level_runs_all_levels_again) {
  run_threads(THREADS, nest_and_restart, NULL);
  EXPECT_EQ(total, THREADS * LEVELS);
}

/* The levels from `first_cancelled` on cancel, one by one. */
static void try_deeper(int level, int first_cancelled) {
  if (TM_TRY()) {
    TM_RDX(total, 1, TM_ADD);
    const long seen = TM_READ(total);
    if (level + 1 < LEVELS) try_deeper(level + 1, first_cancelled);
    if (level >= first_cancelled) {
      EXPECT_EQ(TM_READ(total), seen);
      TM_CANCEL();
    }
    TM_END();
  }
}

static void try_all_levels(const test_thread* self) { try_deeper(0, *(int*)self->shared); }

LOOP_TEST(each_level_may_be_cancelled, 3) {
  int first_cancelled = _i * LEVELS / 2;
  run_threads(THREADS, try_all_levels, &first_cancelled);
  EXPECT_EQ(total, THREADS * first_cancelled);
}
