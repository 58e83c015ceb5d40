/* Several transactions ahead of a barrier, and the way back to it. */
#include <stdlib.h>

#include "race.h"

TEST_CASE("going_back", "barrier");

static lone_word input, outputs[3];
static long result;

static void write_input(void) { TM_WRITE(input.value, 10); }

static __attribute__((noinline)) long add_input_to(long* output, long amount) {
  long scratch = 0; /* in a frame that is gone by the commit */
  TM_BEGIN();
  TM_WRITE(scratch, TM_READ(input.value) + amount);
  TM_WRITE(*output, TM_READ(*output) + TM_READ(scratch));
  TM_END();
  return TM_READ(input.value) >= 0 ? amount : 0;
}

static void run_three(void) {
  volatile long in_memory[40] = {1};
  long in_register = 0;
  TM_BARRIER_SPEC(8);
  for (int i = 0; i < 3; i++) {
    in_register += add_input_to(&outputs[i].value, i + 1);
    in_memory[0] *= 2;
    in_memory[39]++;
    EXPECT(!tm_in_transaction());
  }
  let_late_thread_go();
  TM_BARRIER_SYNC();
  result = 100 * in_register + 10 * in_memory[39] + in_memory[0];
}

LOOP_TEST(locals_are_as_if_it_had_waited, 2) {
  race(run_three, _i ? write_input : NULL);
  EXPECT_EQ(result, 638);
  for (int i = 0; i < 3; i++) EXPECT_EQ(outputs[i].value, 10 * _i + i + 1);
  EXPECT_EQ(tm_stat("commits"), 6 + _i);
  SKIP_UNLESS(visibly_runs_ahead());
  if (_i) EXPECT(tm_stat("speculations_lost") >= 1);
  if (!_i) EXPECT_EQ(tm_stat("commits_spec_barrier"), 6);
}

static void pass_the_limit(void) {
  TM_BARRIER_SPEC(2);
  TM_WRITE(outputs[0].value, 1);
  TM_BEGIN();
  TM_WRITE(outputs[1].value, 1);
  let_late_thread_go();
  TM_END();
  EXPECT_EQ(outputs[0].value + outputs[1].value, 2); /* committed, so the barrier has opened */
  TM_WRITE(outputs[2].value, 1);
}

TEST(the_depth_is_a_limit) {
  race(pass_the_limit, NULL);
  SKIP_UNLESS(visibly_runs_ahead());
  EXPECT_EQ(tm_stat("commits_spec_limit") + tm_stat("commits_spec_normal"), 2);
  EXPECT_EQ(tm_stat("commits_nonspeculative"), 1);
}

static int commit_calls, abort_calls;
static void count(void* calls) { ++*(int*)calls; }

static void use_actions(void) {
  TM_BARRIER_SPEC(4);
  TM_BEGIN();
  tm_on_abort(count, &abort_calls);
  long* block = TM_MALLOC(sizeof *block);
  TM_WRITE(*block, TM_READ(input.value));
  TM_END();
  TM_BEGIN();
  TM_WRITE(outputs[0].value, TM_READ(*block));
  TM_FREE(block);
  tm_on_commit(count, &commit_calls);
  let_late_thread_go();
  TM_END();
  result = commit_calls;
}

TEST(callbacks_run_once_and_in_time) {
  race(use_actions, write_input);
  EXPECT_EQ(outputs[0].value, 10);
  EXPECT_EQ(result, 1);
  EXPECT_EQ(commit_calls, 1);
  if (visibly_runs_ahead()) EXPECT(abort_calls >= 1);
}

static void cancel_the_second(void) {
  TM_BARRIER_SPEC(4);
  TM_RDX(outputs[0].value, 1, TM_ADD);
  if (TM_TRY()) {
    TM_RDX(outputs[0].value, 10, TM_ADD);
    TM_WRITE(outputs[1].value, 1);
    TM_CANCEL();
  }
  TM_RDX(outputs[0].value, 100, TM_ADD);
  let_late_thread_go();
  TM_BARRIER_SYNC();
}

TEST(a_cancel_leaves_its_neighbours_alone) {
  race(cancel_the_second, NULL);
  EXPECT_EQ(outputs[0].value, 101);
  EXPECT_EQ(outputs[1].value, 0);
}

static void then_an_ordered_one(void) {
  TM_BARRIER_SPEC(4);
  TM_WRITE(outputs[0].value, TM_READ(input.value));
  let_late_thread_go();
  TM_BEGIN_ORD(1);
  TM_WRITE(outputs[1].value, TM_READ(outputs[0].value) + 1);
  if (++result == 1) TM_RESTART();
  TM_END();
}

LOOP_TEST(an_ordered_transaction_ends_the_speculation, 2) {
  race(then_an_ordered_one, _i ? write_input : NULL);
  EXPECT_EQ(outputs[1].value, 10 * _i + 1);
}

static void exit_ahead(void) {
  TM_BARRIER_SPEC(4);
  TM_WRITE(outputs[0].value, TM_READ(input.value) + 1);
  let_late_thread_go();
  TM_THREAD_EXIT();
}

LOOP_TEST(leaving_commits, 2) {
  race(exit_ahead, _i ? write_input : NULL);
  EXPECT_EQ(outputs[0].value, 10 * _i + 1);
}

static void copy_input(int64_t i, void* unused) {
  (void)unused;
  TM_WRITE(outputs[i].value, TM_READ(input.value));
}

static void then_a_loop(void) {
  TM_BARRIER_SPEC(4);
  let_late_thread_go();
  tm_parallel_for(0, 3, 1, copy_input, NULL);
}

TEST(a_parallel_loop_waits_for_the_barrier) {
  race(then_a_loop, write_input);
  for (int i = 0; i < 3; i++) EXPECT_EQ(outputs[i].value, 10);
}
