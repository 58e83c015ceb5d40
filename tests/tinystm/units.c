#include <mod_mem.h>

#include "common.h"

TEST_CASE("units", "tinystm");

static stm_word_t word;
static stm_word_t other;

static void store_in_a_transaction(stm_word_t* address, stm_word_t value) {
  START();
  stm_store(address, value);
  stm_commit();
}

TEST(without_timestamps_they_are_plain_atomic_accesses) {
  EXPECT_EQ(stm_unit_store(&word, 0x1234, NULL), 1);
  EXPECT_EQ(stm_unit_store2(&word, 0xffff, 0x00f0, NULL), 1);
  EXPECT_EQ(stm_unit_load(&word, NULL), 0x12f4);
}

TEST(a_store_fails_if_the_word_is_newer_than_its_timestamp) {
  stm_word_t time = 0;
  stm_unit_load(&word, &time);
  const stm_word_t clock = stm_get_clock();
  EXPECT(time <= clock);
  store_in_a_transaction(&word, 1);
  EXPECT_EQ(stm_unit_store(&word, 2, &time), 0);
  EXPECT(word == 1 && time > clock);
  const stm_word_t before = time;
  store_in_a_transaction(&other, 1);
  EXPECT_EQ(stm_unit_store(&word, 2, &time), 1);
  EXPECT(word == 2 && time > before && time == stm_get_clock());
  stm_inc_clock();
  EXPECT_EQ(stm_get_clock(), time + 1);
}

TEST(a_free_renews_the_timestamps_that_it_names) {
  stm_word_t* block = stm_calloc(2, sizeof *block);
  stm_word_t times[2];
  const stm_word_t clock = stm_get_clock();
  START();
  stm_free2(block, sizeof *block, sizeof *block);
  for (int i = 0; i < 2; i++) stm_unit_load(&block[i], &times[i]);
  stm_commit();
  EXPECT(times[0] <= clock && times[1] > clock);
}

LOOP_TEST(a_bounded_transaction_aborts_at_a_newer_word, 2) {
  stm_word_t bound = stm_get_clock();
  store_in_a_transaction(&word, 1);
  sigjmp_buf* env = stm_start((stm_tx_attr_t){.attrs = 0});
  const int reason = sigsetjmp(*env, 0);
  if (reason == 0) stm_set_extension(0, &bound);
  _i ? stm_store(&word, 2) : (void)stm_load(&word);
  stm_commit();
  EXPECT_EQ(reason, (_i ? STM_ABORT_VAL_WRITE : STM_ABORT_VAL_READ) | STM_PATH_INSTRUMENTED);
}

TEST(a_bound_spares_own_stores_and_transactions_that_may_extend) {
  stm_word_t bound = stm_get_clock();
  store_in_a_transaction(&word, 1);
  START();
  stm_set_extension(0, &bound);
  stm_store(&other, 1);
  stm_store(&other, stm_load(&other) + 1);
  stm_set_extension(1, NULL);
  stm_load(&word);
  stm_commit();
  EXPECT_EQ(statistic("nb_aborts"), 0);
}

TEST(the_clock_may_first_be_read_inside_a_transaction) {
  START(.no_retry = 1);
  stm_get_clock();
  if (stm_aborted()) START(.no_retry = 1);
  const stm_word_t clock = stm_get_clock();
  EXPECT(stm_active() && !stm_irrevocable());
  stm_store(&word, 1);
  EXPECT_EQ(stm_commit(), 1);
  EXPECT(stm_get_clock() > clock);
}

static void increment(const test_thread* self) {
  for (long i = 0; i < scaled(300); i++) {
    if ((i + self->id) % 2) {
      START();
      stm_store(&word, stm_load(&word) + 1);
      stm_commit();
      continue;
    }
    stm_word_t time = 0;
    stm_word_t value = 0;
    do {
      value = stm_unit_load(&word, &time);
      if (i % 16 < 2) let_others_run();
    } while (!stm_unit_store(&word, value + 1, &time));
  }
}

THREADS_TEST(conditional_stores_and_transactions_lose_no_update) {
  run_stm_threads(threads, increment);
  EXPECT_EQ(word, threads * scaled(300));
}
