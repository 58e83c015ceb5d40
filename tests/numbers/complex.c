/* A sum of complex numbers is two real sums, in one transaction. */
#include <complex.h>

#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("complex", "");

static float complex small[3];
static double complex large[3];

static void add_to_last(void) {
  TM_RDX(small[2], 1.5F - 2 * I, TM_ADD);
  TM_RDX(large[2], 1.5 - 2 * I, TM_ADD);
}

static void add_share(const test_thread* self) {
  for (int i = self->id; i < 100; i += self->count) {
    add_to_last();
    TM_BEGIN();
    add_to_last();
    TM_END();
    if (TM_TRY()) {
      add_to_last();
      TM_CANCEL();
    }
  }
}

LOOP_TEST(both_parts_add_up_split_or_not, 3) {
  if (_i == 1) TM_SPLIT(small, 3, TM_ADD), TM_SPLIT(large, 3, TM_ADD);
  if (_i == 2) TM_SPLIT_EXACT(small, 3), TM_SPLIT_EXACT(large, 3);
  run_threads(2, add_share, NULL);
  if (_i != 0) TM_MERGE(small), TM_MERGE(large);
  EXPECT(small[1] == 0 && small[2] == 300 - 400 * I);
  EXPECT(large[1] == 0 && large[2] == 300 - 400 * I);
}

TEST(an_exact_split_reaches_the_last_part) {
  TM_SPLIT_EXACT(large, 3);
  TM_RDX(large[2], 1e100 * I, TM_ADD);
  TM_RDX(large[2], I, TM_ADD);
  TM_RDX(large[2], -1e100 * I, TM_ADD);
  TM_MERGE(large);
  EXPECT(large[2] == I);
}

TEST(a_lone_sum_is_one_transaction) {
  add_to_last();
  EXPECT_EQ(tm_stat("commits"), 2);
}

static volatile int multiply = TM_MUL;

SCENARIO(multiply_complex_numbers) { TM_RDX(large[0], 2, multiply); }

TEST(another_operator_is_refused_at_run_time) {
  const child_result child = run_self("multiply_complex_numbers", NULL);
  expect_misuse(&child, "only TM_ADD on a complex number");
}
