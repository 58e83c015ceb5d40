/* Many threads that wait on one word: few wake, and none is forgotten. */
#include <stdatomic.h>

#include "support/sleepers.h"
#include "support/suite.h"

TEST_CASE("groups", "");

enum { WORKERS = 48, JOBS = 10 };

static long tokens, flag;
static atomic_long attempts, inside;

static bool take_token(void) {
  TM_BEGIN();
  attempts++;
  const long left = TM_READ(tokens);
  if (left == 0) TM_RETRY();
  if (left > 0) TM_WRITE(tokens, left - 1);
  TM_END();
  return left > 0;
}

static void hand_out_or_take(const test_thread* self) {
  if (self->id != 0) {
    while (take_token()) continue;
    return;
  }
  await_sleeps(WORKERS);
  attempts = 0;
  for (int job = 0; job < JOBS; job++) {
    const uint64_t sleeps = tm_stat("retry_sleeps");
    TM_RDX(tokens, 1, TM_ADD);
    await_sleeps(sleeps + 2);
    while (TM_READ(tokens) != 0) let_others_run();
  }
  *(long*)self->shared = attempts;
  TM_WRITE(tokens, -1);
}

/* To wake them all would take two attempts of each worker for each job. */
TEST(a_token_wakes_few_of_many_workers) {
  long counted = 0;
  run_plain_threads(WORKERS + 1, hand_out_or_take, &counted);
  EXPECT_THAT(counted < JOBS * WORKERS, "%ld attempts for %d jobs", counted, JOBS);
}

static void wait_for_own_number(const test_thread* self) {
  if (self->id == 0) return await_sleeps(self->count - 1), TM_WRITE(flag, 1);
  TM_BEGIN();
  if (TM_READ(flag) != self->id) TM_RETRY();
  TM_WRITE(flag, self->id + 1);
  TM_END();
}

TEST(those_with_other_conditions_pass_the_change_on) {
  run_plain_threads(12, wait_for_own_number, NULL);
  EXPECT_EQ(flag, 12);
}

static void cancel_when_woken(const test_thread* self) {
  if (self->id == 0) return await_sleeps(self->count - 1), TM_WRITE(flag, 1);
  if (TM_TRY()) {
    if (TM_READ(flag) == 0) TM_RETRY();
    TM_CANCEL();
  }
  inside++;
}

TEST(those_that_cancel_pass_the_change_on) {
  run_plain_threads(12, cancel_when_woken, NULL);
  EXPECT_EQ(inside, 11);
}

/* The last to fall asleep leads the group, and then gives up. */
static void wait_or_time_out(const test_thread* self) {
  if (self->id != 0) return EXPECT(await_value(&flag) == 1);
  await_sleeps(self->count - 1);
  struct timespec deadline;
  clock_gettime(CLOCK_MONOTONIC, &deadline);
  deadline.tv_nsec += 5000000;
  deadline.tv_sec += deadline.tv_nsec / 1000000000;
  deadline.tv_nsec %= 1000000000;
  TM_BEGIN();
  if (TM_READ(flag) == 0) TM_RETRY_UNTIL(&deadline);
  TM_END();
  TM_WRITE(flag, 1);
}

TEST(one_that_times_out_leaves_the_others_watching) {
  run_plain_threads(6, wait_or_time_out, NULL);
}

static void block_when_woken(const test_thread* self) {
  if (self->id == 0) return await_sleeps(self->count - 1), TM_WRITE(flag, 1);
  TM_BEGIN_RO();
  if (TM_READ(flag) == 0) TM_RETRY();
  for (inside++; inside < self->count - 1;) let_others_run();
  TM_END();
}

TEST(one_that_blocks_in_its_transaction_holds_up_no_other) {
  SKIP_UNLESS(engine_is("eager"));
  run_plain_threads(9, block_when_woken, NULL);
  EXPECT(inside >= 8);
}

static long boxes[2];
static long* box = &boxes[0];

static void wait_for_content(long wanted) {
  TM_BEGIN();
  if (*TM_READ(box) != wanted) TM_RETRY();
  TM_END();
}

/* As when a box is freed, and the next one gets its address. */
static void wait_or_reuse_address(const test_thread* self) {
  await_sleeps((self->id + 2) % 3);
  if (self->id != 0) return wait_for_content(self->id);
  for (long content = 1; content <= 2; content++) {
    TM_BEGIN();
    TM_IRREVOCABLE();
    boxes[0] = content;
    TM_WRITE(box, &boxes[0]);
    TM_END();
    while (inside < content) let_others_run();
  }
}

static void count_after_reuse(const test_thread* self) {
  wait_or_reuse_address(self);
  inside++;
}

TEST(an_address_that_comes_back_wakes_everyone) {
  run_plain_threads(3, count_after_reuse, NULL);
  EXPECT_EQ(inside, 3);
}
