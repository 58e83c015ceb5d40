/* Split data beside fork and speculative barriers. */
#include <unistd.h>

#include "splitting.h"

TEST_CASE("crossings", "");

static long counts[2];
static test_flag has_counted, may_leave;

static void add_and_merge(void* unused) {
  (void)unused;
  TM_RDX(counts[0], 1, TM_ADD);
  TM_MERGE(counts);
  _exit(counts[0] == 11 ? 0 : 1);
}

static void sleep_or_fork(const test_thread* self) {
  if (self->id == 1) {
    for (int i = 0; i < 10; i++) TM_RDX(counts[0], 1, TM_ADD);
    raise_flag(&has_counted);
    return await_flag(&may_leave);
  }
  await_flag(&has_counted);
  const child_result child = run_forked(add_and_merge, NULL);
  EXPECT_EXIT(child, 0);
  TM_MERGE(counts);
  EXPECT_EQ(counts[0], 10);
  raise_flag(&may_leave);
}

TEST(a_merge_and_a_child_get_what_a_sleeping_thread_holds) {
  TM_SPLIT(counts, 2, TM_ADD);
  run_plain_threads(2, sleep_or_fork, NULL);
}

static void add_ahead_or_read(const test_thread* self) {
  for (int i = 0; i < 3; i++) TM_RDX(counts[self->id], 1, TM_ADD);
  if (self->id == 1) {
    await_flag_briefly(&has_counted);
    EXPECT(TM_READ(counts[0]) <= 3);
  }
  TM_BARRIER_SPEC(4);
  if (self->id == 0) TM_RDX(counts[0], 100, TM_ADD);
  raise_flag(&has_counted);
  TM_BARRIER_SYNC();
}

TEST(a_lone_reduction_ahead_of_a_barrier_counts_after_it) {
  TM_SPLIT(counts, 2, TM_ADD);
  run_threads(2, add_ahead_or_read, NULL);
  TM_MERGE(counts);
  EXPECT_EQ(counts[0], 103);
}
