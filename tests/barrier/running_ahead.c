/* One transaction ahead of a barrier. */
#include "race.h"

TEST_CASE("running_ahead", "barrier");

static lone_word input, output;
static volatile int attempts;

static void copy_input(void) {
  TM_BARRIER_SPEC(1);
  TM_BEGIN();
  attempts++;
  TM_WRITE(output.value, TM_READ(input.value) + 1);
  let_late_thread_go();
  TM_END();
  TM_BARRIER_SYNC();
}

TEST(a_transaction_without_conflict_runs_once_and_early) {
  race(copy_input, NULL);
  EXPECT_EQ(output.value, 1);
  EXPECT_EQ(attempts, 1);
  EXPECT_EQ(tm_stat("commits"), 1);
  if (visibly_runs_ahead()) EXPECT_EQ(speculative_commits(), 1);
}

static void write_input(void) { TM_WRITE(input.value, 41); }
static void store_input_directly(void) { __atomic_store_n(&input.value, 41, __ATOMIC_RELAXED); }

LOOP_TEST(it_sees_what_was_written_before_the_barrier, 2) {
  race(copy_input, _i == 0 ? write_input : store_input_directly);
  EXPECT_EQ(output.value, 42);
  if (visibly_runs_ahead()) EXPECT(tm_stat("speculations_lost") >= 1);
}

static void expect_no_output_yet(void) {
  EXPECT_EQ(__atomic_load_n(&output.value, __ATOMIC_RELAXED), 0);
  EXPECT_EQ(TM_READ(output.value), 0);
}

TEST(its_writes_are_hidden_until_the_barrier_opens) {
  race(copy_input, expect_no_output_yet);
  EXPECT_EQ(output.value, 1);
}

static void double_output(void) {
  TM_BARRIER_SPEC(1);
  TM_BEGIN();
  TM_WRITE(output.value, 2 * TM_READ(output.value));
  let_late_thread_go();
  TM_END();
}

static void increment_output(void) {
  TM_BEGIN();
  attempts++;
  TM_WRITE(output.value, TM_READ(output.value) + 1);
  TM_END();
}

TEST(a_transaction_from_before_the_barrier_wins) {
  output.value = 10;
  race(double_output, increment_output);
  EXPECT_EQ(output.value, 22);
  if (runs_ahead_in_software()) EXPECT_EQ(attempts, 1);
}

static long seen;

static void only_read(void) {
  TM_BARRIER_SPEC(1);
  TM_BEGIN(!engine_is("mvcc")); /* whose read-only ones wait, never to abort */
  seen = TM_READ(input.value);
  let_late_thread_go();
  TM_END();
}

TEST(a_reader_is_checked_too) {
  race(only_read, write_input);
  EXPECT_EQ(seen, 41);
}

static void cancel_without_input(void) {
  TM_BARRIER_SPEC(1);
  if (TM_TRY()) {
    TM_WRITE(output.value, 1);
    const long value = TM_READ(input.value);
    let_late_thread_go();
    if (value == 0) TM_CANCEL();
    TM_END();
  } else {
    seen++;
  }
}

LOOP_TEST(a_cancel_counts_only_if_it_holds_after_the_barrier, 2) {
  race(cancel_without_input, _i ? write_input : NULL);
  EXPECT_EQ(output.value, _i);
  EXPECT_EQ(seen, 1 - _i);
}

static void copy_irrevocably(void) {
  TM_BARRIER_SPEC(1);
  TM_BEGIN();
  let_late_thread_go();
  TM_IRREVOCABLE();
  attempts++;
  seen = TM_READ(input.value);
  TM_END();
}

TEST(irrevocable_work_waits_for_the_barrier) {
  race(copy_irrevocably, write_input);
  EXPECT_EQ(seen, 41);
  EXPECT_EQ(attempts, 1);
}

static void write_input_irrevocably(void) {
  TM_BEGIN();
  TM_IRREVOCABLE();
  write_input();
  TM_END();
  TM_QUIESCE();
}

TEST(it_makes_way_for_a_transaction_that_runs_alone) {
  race(copy_input, write_input_irrevocably);
  EXPECT_EQ(output.value, 42);
}

static void outlast_the_barrier(void) {
  TM_BARRIER_SPEC(1);
  TM_BEGIN();
  TM_WRITE(output.value, 5);
  let_late_thread_finish();
  TM_WRITE(output.value, TM_READ(output.value) + TM_READ(input.value));
  TM_END();
}

TEST(the_barrier_may_open_in_the_middle) {
  input.value = 2;
  race(outlast_the_barrier, NULL);
  EXPECT_EQ(output.value, 7);
  if (visibly_runs_ahead()) EXPECT_EQ(tm_stat("commits_spec_normal"), 1);
}

static void barrier_inside(void* which) {
  TM_BARRIER_INIT(1);
  TM_BEGIN();
  if (which) TM_BARRIER_SPEC(1);
  TM_BARRIER_SYNC();
}

LOOP_TEST(a_barrier_inside_a_transaction_is_misuse, 2) {
  const child_result child = run_forked(barrier_inside, _i ? &input : NULL);
  expect_misuse(&child, _i ? "TM_BARRIER_SPEC inside" : "TM_BARRIER_SYNC inside");
}

static void negative_depth(void* unused) {
  (void)unused;
  TM_BARRIER_INIT(1);
  TM_BARRIER_SPEC(-1);
}

TEST(a_negative_depth_is_misuse) {
  const child_result child = run_forked(negative_depth, NULL);
  expect_misuse(&child, "TM_BARRIER_SPEC(-1)");
}
