/* Two threads on the model, in forced interleavings. */
#include "on_model.h"

TEST_CASE("concurrency", "htm");

enum { TOO_MANY = 100 }; /* lines, for POWER8 */

static line data, other, large[TOO_MANY];
static test_flag first_is_inside, second_is_done;
static volatile int attempts;

static void increment(long* word) {
  TM_BEGIN();
  TM_WRITE(*word, TM_READ(*word) + 1);
  TM_END();
}

static void let_second_run(void) {
  raise_flag(&first_is_inside);
  await_flag(&second_is_done);
}

static void (*first_body)(void), (*second_body)(void);

static void take_part(const test_thread* self) {
  if (self->id == 0) return first_body();
  await_flag(&first_is_inside);
  second_body();
  raise_flag(&second_is_done);
}

static void interleave(void (*first)(void), void (*second)(void)) {
  first_body = first;
  second_body = second;
  run_threads(2, take_part, NULL);
}

static void write_first_word(void) {
  TM_BEGIN();
  attempts++;
  TM_WRITE(data.words[0], 1);
  let_second_run();
  TM_END();
}

static void read_ninth_word(void) { (void)TM_READ(data.words[8]); }

/* Even a read wins against an earlier write, and 64 bytes away is the same line on POWER8. */
SCENARIO(false_sharing) {
  interleave(write_first_word, read_ninth_word);
  EXPECT_EQ(attempts, models_tsx() ? 1 : 2);
  EXPECT_EQ(tm_stat("aborts_hardware_conflict"), attempts - 1);
  EXPECT_EQ(tm_stat("commits_hardware"), 2);
}

TEST(the_requester_wins_a_whole_line) {
  EXPECT_PASSES(false_sharing, POWER8);
  EXPECT_PASSES(false_sharing, TSX);
}

static void fill_large(void) {
  for (int i = 0; i < TOO_MANY; i++) TM_WRITE(large[i].words[0], 1);
}

static void overflow(void) {
  TM_BEGIN();
  fill_large();
  TM_END();
}

SCENARIO(subscription) {
  interleave(write_first_word, overflow);
  EXPECT_EQ(attempts, 2);
  EXPECT_EQ(tm_stat("commits_fallback"), 1);
  EXPECT_EQ(tm_stat("commits_hardware"), 1);
}

TEST(a_fallback_aborts_the_others) {
  EXPECT_PASSES(subscription, POWER8);
  EXPECT_PASSES(subscription, HYBRID);
}

static void hold_the_lock(void) {
  TM_BEGIN();
  fill_large();
  raise_flag(&first_is_inside);
  await_flag_briefly(&second_is_done);
  TM_END();
}

static void increment_data(void) { increment(&data.words[0]); }

SCENARIO(no_lemming) {
  interleave(hold_the_lock, increment_data);
  EXPECT_EQ(tm_stat("commits_hardware"), 1);
  EXPECT_EQ(tm_stat("aborts"), 1); /* the overflow */
}

TEST(a_newcomer_waits_for_the_lock_rather_than_join_it) { EXPECT_PASSES(no_lemming, POWER8); }

static void copy_in_software(void) {
  TM_BEGIN();
  fill_large();
  TM_WRITE(other.words[0], TM_READ(data.words[0]));
  let_second_run();
  TM_END();
}

SCENARIO(beside_software) {
  interleave(copy_in_software, increment_data);
  EXPECT_EQ(other.words[0], 1);
  EXPECT_EQ(tm_stat("commits_hardware"), 1);
  EXPECT_EQ(tm_stat("aborts_read_conflict"), 1);
}

TEST(hybrid_hardware_commits_beside_software_and_invalidates_it) {
  EXPECT_PASSES(beside_software, HYBRID);
}

/* The flag goes up only when the transaction is over, or has had time to reach its wait. */
static void second_in_order(void) {
  TM_BEGIN_ORD(2);
  attempts++;
  TM_WRITE(data.words[0], 2);
  tm_on_abort((void (*)(void*))raise_flag, &first_is_inside);
  if (!models_tsx()) raise_flag(&first_is_inside);
  TM_END();
}

static void first_in_order(void) {
  TM_BEGIN_ORD(1);
  TM_WRITE(other.words[0], 1);
  TM_END();
}

SCENARIO(ordered) {
  interleave(second_in_order, first_in_order);
  EXPECT_EQ(attempts, models_tsx() ? 2 : 1);
  EXPECT_EQ(tm_stat("aborts_hardware_order"), attempts - 1);
  EXPECT_EQ(tm_stat("commits_hardware"), 2);
}

TEST(an_early_transaction_waits_suspended_or_runs_again) {
  EXPECT_PASSES(ordered, POWER8);
  EXPECT_PASSES(ordered, TSX);
}

static test_flag unordered_has_started;

static void increment_rollback_only(void) {
  await_flag(&unordered_has_started);
  TM_BEGIN_ORD(1);
  const long seen = TM_READ(data.words[0]);
  raise_flag(&first_is_inside);
  await_flag_briefly(&second_is_done);
  TM_WRITE(data.words[0], seen + 1);
  TM_END();
}

static void race_rollback_only(const test_thread* self) {
  if (self->id == 0) return increment_rollback_only();
  TM_BEGIN();
  raise_flag(&unordered_has_started);
  await_flag(&first_is_inside);
  increment_data();
  TM_END();
  raise_flag(&second_is_done);
}

SCENARIO(beside_rollback_only) {
  run_threads(2, race_rollback_only, NULL);
  EXPECT_EQ(data.words[0], 2);
  EXPECT_EQ(tm_stat("commits_rollback_only"), 1);
}

TEST(nothing_commits_over_the_untracked_reads_of_a_rollback_only_transaction) {
  EXPECT_PASSES(beside_rollback_only, POWER8);
}

/* Four of these fit in a POWER8 transaction, and five do not. */
static void run_far_ahead(void) {
  TM_BARRIER_SPEC(6);
  for (int i = 0; i < 6; i++) {
    TM_BEGIN();
    for (int k = 0; k < 15; k++) increment(&large[15 * i + k].words[0]);
    if (i == 3 && tm_stat("speculations_lost") == 2) raise_flag(&first_is_inside);
    TM_END();
  }
  TM_BARRIER_SYNC();
}

static void arrive(void) { TM_BARRIER(); }

SCENARIO(adaptive_depth) {
  interleave(run_far_ahead, arrive);
  for (int i = 0; i < 90; i++) EXPECT_EQ(large[i].words[0], 1);
  EXPECT_EQ(tm_stat("aborts_hardware_capacity"), 2);
  EXPECT_EQ(tm_stat("commits_spec_limit") + tm_stat("commits_spec_normal"), 4);
  EXPECT_EQ(tm_stat("commits_hardware"), 6);
}

TEST(an_overflow_ahead_of_a_barrier_lowers_the_depth) { EXPECT_PASSES(adaptive_depth, POWER8); }

static void count(const test_thread* self) {
  for (int i = 0; i < 300; i++) increment(&large[self->id].words[0]);
}

SCENARIO(under_auto) {
  run_threads(2, count, NULL);
  EXPECT_EQ(large[0].words[0] + large[1].words[0], 600);
  EXPECT(tm_stat("auto_commits_hardware") > 0 && tm_stat("commits_hardware") > 0);
}

TEST(auto_can_choose_the_hardware) {
  EXPECT_PASSES(under_auto, "TM_ALGO=auto", "TM_HTM=model", "TM_AUTO_MODE=hardware");
}
