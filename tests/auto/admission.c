/* With more threads than cores, auto holds a thread back while the cores are taken. */
#include <sched.h>

#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("admission", "");

static struct { _Alignas(64) long value; } cells[2];
static test_flag has_committed[2], first_is_inside, second_is_done;

static void commit_one_after_the_other(const test_thread* self) {
  if (self->id == 1) await_flag(&has_committed[0]);
  TM_WRITE(cells[self->id].value, 1);
  raise_flag(&has_committed[self->id]);
  await_flag(&has_committed[1]);
}

static void begin_while_the_other_is_inside(const test_thread* self) {
  commit_one_after_the_other(self);
  if (self->id == 1) await_flag(&first_is_inside);
  TM_BEGIN();
  TM_WRITE(cells[self->id].value, 2);
  if (self->id == 0) {
    raise_flag(&first_is_inside);
    await_flag(&second_is_done);
  }
  TM_END();
  if (self->id == 1) raise_flag(&second_is_done);
}

/* The first thread waits for the second, so this ends only if the hold has a limit. */
SCENARIO(two_transactions_overlap) {
  run_threads(2, begin_while_the_other_is_inside, NULL);
  EXPECT(cells[0].value == 2 && cells[1].value == 2);
}

static void begin_while_the_other_is_ahead(const test_thread* self) {
  commit_one_after_the_other(self);
  if (self->id == 1) {
    await_flag(&first_is_inside);
    TM_WRITE(cells[1].value, 2);
  }
  TM_BARRIER_SPEC(1);
  if (self->id == 0) {
    TM_BEGIN();
    TM_WRITE(cells[0].value, 2);
    raise_flag(&first_is_inside);
    TM_END();
  }
  TM_BARRIER_SYNC();
}

SCENARIO(one_transaction_runs_ahead) {
  TM_BARRIER_INIT(2);
  run_threads(2, begin_while_the_other_is_ahead, NULL);
  EXPECT(cells[0].value == 2 && cells[1].value == 2);
}

static void keep_to_one_core(void) {
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(sched_getcpu(), &one);
  require(sched_setaffinity(0, sizeof one, &one) == 0, "sched_setaffinity");
}

static bool holds_a_thread_back(const char* scenario) {
  const child_result child = run_self(scenario, SETTINGS("TM_STATS=1"));
  EXPECT_EXIT(child, 0);
  return strstr(child.err, "auto_threads_held_back") != NULL;
}

TEST(a_thread_is_held_back_for_a_while_on_one_core) {
  keep_to_one_core();
  EXPECT(holds_a_thread_back("two_transactions_overlap"));
}

TEST(no_thread_is_held_back_for_one_that_waits_for_it) {
  keep_to_one_core();
  EXPECT(!holds_a_thread_back("one_transaction_runs_ahead"));
}

TEST(no_thread_is_held_back_while_there_are_cores) {
  cpu_set_t allowed;
  require(sched_getaffinity(0, sizeof allowed, &allowed) == 0, "sched_getaffinity");
  EXPECT_EQ(holds_a_thread_back("two_transactions_overlap"), CPU_COUNT(&allowed) == 1);
}
