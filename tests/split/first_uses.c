/* Features attach at their first use. Whichever came first, they must then cross in one way. */
#include "splitting.h"

TEST_CASE("first-uses", "");

enum { STEPS = 20 };

static long bins[2], scratch, digits;

static void use_split(void) {
  TM_SPLIT(&scratch, 1, TM_ADD);
  TM_RDX(scratch, 1, TM_ADD);
  TM_MERGE(&scratch);
}

static void use_declaration(void) {
  TM_DECLARE(TM_WRITES(scratch));
  TM_BEGIN();
  TM_WRITE(scratch, 1);
  TM_END();
}

static void use_retry(void) {
  struct timespec soon;
  clock_gettime(CLOCK_MONOTONIC, &soon);
  soon.tv_nsec += soon.tv_nsec < 999000000 ? 999999 : 0;
  TM_BEGIN();
  if (TM_READ(digits) == 0) TM_RETRY_UNTIL(&soon);
  TM_END();
}

static void use_barrier(void) {
  TM_BARRIER_SPEC(2);
  TM_RDX(scratch, 1, TM_ADD);
  TM_BARRIER_SYNC();
}

static void (*const uses[])(void) = {use_split, use_declaration, use_retry, use_barrier};
enum { ORDERS = 4 * 3 * 2 };

static void use_in_order(const test_thread* self) {
  void (*left[LENGTH_OF(uses)])(void);
  memcpy(left, uses, sizeof left);
  int order = *(const int*)self->shared;
  for (int count = LENGTH_OF(uses); count > 0; order /= count--) {
    left[order % count]();
    left[order % count] = left[count - 1];
  }
}

static void add_as_declared(long step) {
  TM_DECLARE(TM_WRITES(bins[0]), TM_WRITES(digits));
  TM_BEGIN();
  TM_RDX(bins[0], 1, TM_ADD);
  TM_WRITE(digits, TM_READ(digits) * 3 + step % 3);
  TM_END();
}

static void await_all_steps(void) {
  TM_DECLARE(TM_READS(bins[0]), TM_WRITES(bins[1]));
  TM_BEGIN();
  if (TM_READ(bins[0]) < STEPS) TM_RETRY();
  TM_RDX(bins[1], TM_READ(bins[0]), TM_ADD);
  TM_END();
}

static void cross_features(const test_thread* self) {
  if (self->id == 0) await_all_steps();
  for (long step = 0; self->id == 1 && step < STEPS; step++) add_as_declared(step);
  TM_BARRIER_SPEC(2);
  TM_BEGIN();
  TM_RDX(bins[1], TM_READ(bins[0]), TM_ADD);
  TM_END();
  TM_BARRIER_SYNC();
}

LOOP_TEST(features_give_the_same_results_whichever_was_used_first, ORDERS) {
  run_threads(1, use_in_order, &_i);
  TM_SPLIT(bins, 2, TM_ADD);
  run_threads(2, cross_features, NULL);
  TM_MERGE(bins);
  long expected_digits = 0;
  for (long step = 0; step < STEPS; step++) expected_digits = expected_digits * 3 + step % 3;
  EXPECT_EQ(bins[0], STEPS);
  EXPECT_EQ(bins[1], 3 * STEPS);
  EXPECT_EQ(digits, expected_digits);
}

static void reduce_what_is_not_declared(void* order) {
  run_threads(1, use_in_order, order);
  TM_SPLIT(bins, 2, TM_ADD);
  TM_DECLARE(TM_WRITES(scratch));
  TM_BEGIN();
  TM_RDX(bins[0], 1, TM_ADD);
  TM_END();
}

LOOP_TEST(a_split_never_hides_a_reduction_from_a_declaration, ORDERS) {
  const child_result child = run_forked(reduce_what_is_not_declared, &_i);
  expect_misuse(&child, "TM_DECLARE");
}
