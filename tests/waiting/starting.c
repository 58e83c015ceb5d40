/* The first retry, beside a transaction that began before it and does not look for waiters. */
#include "support/sleepers.h"
#include "support/suite.h"

TEST_CASE("starting", "");

static struct { _Alignas(256) long value; } flag, other;
static test_flag is_inside[2], is_done;

static void await_retries(uint64_t count) {
  while (tm_stat("aborts_retry") < count) let_others_run();
}

/* Thread 0 outlasts the wait. Thread 1 is as early, and ends it. Thread 2 is a bystander. */
static void wait_beside_earlier_ones(const test_thread* self) {
  if (self->id < 2) {
    TM_BEGIN();
    raise_flag(&is_inside[self->id]);
    if (self->id == 0) await_flag(&is_done);
    while (self->id == 1 && !is_raised(self->shared)) let_others_run();
    if (self->id == 1) TM_WRITE(flag.value, 1);
    TM_END();
    return;
  }
  await_flag(&is_inside[0]);
  await_flag(&is_inside[1]);
  if (self->id == 2) {
    await_retries(2);
    TM_WRITE(other.value, 1);
    return raise_flag(self->shared);
  }
  EXPECT_EQ(await_value(&flag.value), 1);
  raise_flag(&is_done);
}

TEST(it_holds_up_nobody_and_misses_no_commit) {
  SKIP_UNLESS(engine_is("eager"));
  test_flag bystander_is_done = {0};
  run_plain_threads(4, wait_beside_earlier_ones, &bystander_is_done);
  EXPECT_EQ(other.value, 1);
}

static void declare_beside_earlier_one(const test_thread* self) {
  if (self->id == 1) {
    await_flag(&is_inside[0]);
    TM_DECLARE(TM_WRITES(other));
    TM_WRITE(other.value, 1);
    return raise_flag(&is_done);
  }
  TM_BEGIN();
  raise_flag(&is_inside[0]);
  await_flag(&is_done);
  TM_END();
}

TEST(the_first_declaration_waits_for_nobody) {
  SKIP_UNLESS(engine_is("eager"));
  run_plain_threads(2, declare_beside_earlier_one, NULL);
  EXPECT_EQ(other.value, 1);
}
