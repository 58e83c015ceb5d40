/* The sigjmp_buf protocol, abort reasons, no_retry and irrevocability. */
#include <mod_cb.h>
#include <tm/tm.h>

#include "common.h"

TEST_CASE("aborts", "tinystm");

static stm_word_t word;
static stm_word_t other;

TEST(an_abort_returns_to_the_outermost_sigsetjmp_with_its_reason) {
  sigjmp_buf* env = stm_start((stm_tx_attr_t){.attrs = 0});
  const int reason = sigsetjmp(*env, 0);
  if (reason == 0) {
    EXPECT(stm_start((stm_tx_attr_t){.attrs = 0}) == NULL);
    stm_store(&word, 1);
    EXPECT_EQ(stm_commit(), 1);
    EXPECT(stm_start((stm_tx_attr_t){.attrs = 0}) == NULL);
    stm_abort(0x10000);
  }
  EXPECT_EQ(reason, 0x10000 | STM_ABORT_EXPLICIT | STM_PATH_INSTRUMENTED);
  EXPECT(stm_active() && !stm_aborted());
  EXPECT_EQ(stm_load(&word), 0);
  stm_commit();
  EXPECT(!stm_active());
  EXPECT_EQ(statistic("nb_commits"), 1);
  EXPECT_EQ(statistic("nb_aborts"), 1);
  EXPECT_EQ(statistic("nb_aborts_1"), 1);
  EXPECT_EQ(statistic("nb_aborts_2"), 0);
  EXPECT_EQ(statistic("max_retries"), 1);
}

LOOP_TEST(an_abort_that_does_not_retry_returns_and_later_accesses_do_nothing, 2) {
  other = 5;
  START(.no_retry = _i);
  stm_store(&word, 1);
  stm_abort(_i ? 0 : STM_ABORT_NO_RETRY);
  EXPECT(stm_aborted() && !stm_active() && !tm_in_transaction());
  stm_store(&word, 2);
  EXPECT_EQ(stm_load(&other), 0);
  EXPECT_EQ(stm_commit(), 0);
  EXPECT_EQ(word, 0);
  START();
  stm_store(&word, stm_load(&other));
  EXPECT_EQ(stm_commit(), 1);
  EXPECT_EQ(word, 5);
}

static test_flag has_read;
static test_flag has_overwritten;

static void overwrite(void) {
  await_flag(&has_read);
  START();
  stm_store(&word, 1);
  stm_store(&other, 1);
  stm_commit();
  raise_flag(&has_overwritten);
}

static void read_and_be_overwritten(void) {
  stm_load(&word);
  raise_flag(&has_read);
  await_flag_if(engine_has(WRITERS_PASS_READERS), &has_overwritten);
}

static void lose_a_conflict(const test_thread* self) {
  if (self->id == 1) return overwrite();
  sigjmp_buf* env = stm_start((stm_tx_attr_t){.attrs = 0});
  const int reason = sigsetjmp(*env, 0);
  if (reason == 0) read_and_be_overwritten();
  stm_store(&word, stm_load(&other) + 10);
  stm_commit();
  EXPECT_EQ(word, 11);
  EXPECT_EQ(reason & 0xff, STM_ABORT_IMPLICIT | STM_PATH_INSTRUMENTED);
  EXPECT_EQ(statistic("nb_aborts_validate_read") + statistic("nb_aborts_validate_commit") +
                statistic("nb_aborts_killed") + statistic("nb_aborts_locked_write"),
            statistic("nb_aborts"));
}

TRAIT_TEST(a_conflict_is_an_implicit_abort, WRITERS_PASS_READERS) {
  run_stm_threads(2, lose_a_conflict);
}

static void lose_without_retry(const test_thread* self) {
  static stm_word_t result;
  if (self->id == 1) return overwrite();
  stm_start((stm_tx_attr_t){{.no_retry = 1}});
  read_and_be_overwritten();
  stm_store(&result, 1);
  const int has_committed = stm_commit();
  EXPECT_EQ(result, has_committed);
  EXPECT_EQ(stm_aborted(), !has_committed);
  if (engine_has(WRITERS_PASS_READERS)) EXPECT(!has_committed);
}

TEST(a_commit_that_fails_without_retry_returns_zero) { run_stm_threads(2, lose_without_retry); }

LOOP_TEST(an_irrevocable_transaction_restarts_at_most_once, 2) {
  sigjmp_buf* env = stm_start((stm_tx_attr_t){.attrs = 0});
  const int reason = sigsetjmp(*env, 0);
  if (reason != 0) {
    EXPECT_EQ(reason,
              STM_ABORT_IRREVOCABLE | (_i ? STM_PATH_UNINSTRUMENTED : STM_PATH_INSTRUMENTED));
    EXPECT(stm_irrevocable());
  }
  stm_store(&word, stm_load(&word) + 1);
  EXPECT_EQ(stm_set_irrevocable(_i), 1);
  EXPECT(stm_irrevocable());
  stm_commit();
  EXPECT_EQ(word, 1);
  EXPECT(statistic("nb_aborts") <= 1);
  START();
  EXPECT(!stm_irrevocable());
  stm_commit();
}

TEST(irrevocability_asked_for_outside_applies_to_the_next_transaction) {
  EXPECT_EQ(stm_set_irrevocable(1), 0);
  START();
  EXPECT(stm_irrevocable());
  stm_commit();
  EXPECT_EQ(statistic("nb_aborts"), 0);
}

TEST(without_retry_irrevocability_is_granted_by_the_second_start) {
  START(.no_retry = 1);
  if (!stm_set_irrevocable(0)) {
    EXPECT(stm_aborted());
    START(.no_retry = 1);
  }
  EXPECT(stm_irrevocable());
  EXPECT_EQ(stm_commit(), 1);
}

static int finished_callbacks;

static void wish_for_irrevocability(void* unused) {
  (void)unused;
  EXPECT(!stm_active() && stm_aborted());
  EXPECT(!stm_active_tx(stm_current_tx()) && stm_aborted_tx(stm_current_tx()));
  EXPECT_EQ(stm_set_irrevocable(0), 0);
  finished_callbacks++;
}

LOOP_TEST(an_abort_callback_sees_the_abort_and_can_make_the_retry_irrevocable, 2) {
  if (_i) stm_register(NULL, NULL, NULL, NULL, NULL, wish_for_irrevocability, NULL);
  sigjmp_buf* env = stm_start((stm_tx_attr_t){.attrs = 0});
  const int reason = sigsetjmp(*env, 0);
  if (reason == 0) {
    if (!_i) stm_on_abort(wish_for_irrevocability, NULL);
    stm_store(&word, 1);
    stm_abort(0);
  }
  EXPECT_EQ(reason, STM_ABORT_EXPLICIT | STM_PATH_INSTRUMENTED);
  EXPECT(stm_active() && !stm_aborted() && stm_irrevocable());
  stm_commit();
  EXPECT(finished_callbacks == 1 && word == 0);
  EXPECT_EQ(statistic("nb_aborts"), 1);
}

TEST(it_nests_with_the_native_interface) {
  START(.no_retry = 1);
  stm_abort(0);
  if (TM_TRY()) {
    START();
    stm_store(&word, 1);
    EXPECT_EQ(stm_commit(), 1);
    EXPECT_EQ(TM_READ(word), 1);
    TM_CANCEL();
  }
  START();
  TM_BEGIN();
  TM_RDX(word, 2, TM_ADD);
  TM_END();
  stm_store(&other, stm_load(&word));
  stm_commit();
  EXPECT(word == 2 && other == 2);
}

static const char* const misuses[] = {
    "stm_commit without",     "stm_abort without",  "stm_abort after",
    "stm_exit_thread inside", "a key for specific", "no_retry transaction",
};

static void commit_misuse(void* which) {
  const int kind = *(int*)which;
  if (kind == 0) stm_commit();
  if (kind == 1) stm_abort(0);
  if (kind == 2) stm_set_irrevocable(0);
  START(.no_retry = 1);
  if (kind == 2) stm_abort(0);
  if (kind == 3) stm_exit_thread();
  if (kind == 4) stm_get_specific(0);
  if (kind == 5) TM_RESTART();
}

LOOP_TEST(misuse_is_reported, LENGTH_OF(misuses)) {
  const child_result child = run_forked(commit_misuse, &_i);
  expect_misuse(&child, misuses[_i]);
}
