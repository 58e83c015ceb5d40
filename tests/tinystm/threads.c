/* Isolation between threads, in each way that a program can run a transaction. */
#include <mod_mem.h>
#include <mod_order.h>

#include "common.h"

TEST_CASE("threads", "tinystm");

enum { ACCOUNTS = 8 };
static stm_word_t accounts[ACCOUNTS];
static stm_word_t transfers;

static void transfer(uint64_t choice) {
  stm_word_t* from = &accounts[choice % ACCOUNTS];
  stm_word_t* to = &accounts[choice / ACCOUNTS % ACCOUNTS];
  stm_store(from, stm_load(from) - 1);
  if (choice % 61 == 0) let_others_run();
  stm_store(to, stm_load(to) + 1);
  stm_store(&transfers, stm_load(&transfers) + 1);
  stm_word_t total = 0;
  for (int i = 0; i < ACCOUNTS; i++) total += stm_load(&accounts[i]);
  EXPECT(total == 0 || stm_aborted() || !reads_are_consistent());
}

static void transfer_with_retry(uint64_t choice) {
  START();
  transfer(choice);
  if (choice % 17 == 0) stm_set_irrevocable((int)(choice % 2));
  stm_commit();
}

static void transfer_without_retry(uint64_t choice) {
  do {
    stm_start((stm_tx_attr_t){{.no_retry = 1}});
    transfer(choice);
  } while (!stm_commit());
}

static void run_transfers(const test_thread* self) {
  uint64_t random = test_seed() + self->id;
  for (long i = 0; i < scaled(500); i++) {
    (i % 2 ? transfer_with_retry : transfer_without_retry)(next_random(&random));
  }
  EXPECT_EQ(statistic("nb_commits"), scaled(500));
}

THREADS_TEST(transfers_keep_the_total) {
  run_stm_threads(threads, run_transfers);
  EXPECT_EQ(transfers, threads * scaled(500));
}

/* The first to start dawdles, so that without the module the second would commit first. */
static void append_digit(const test_thread* self) {
  static test_flag first_has_started;
  static test_flag second_has_committed;
  if (self->id == 1) await_flag(&first_has_started);
  START();
  if (self->id == 0) {
    raise_flag(&first_has_started);
    await_flag_briefly(&second_has_committed);
  }
  stm_store(&transfers, 10 * stm_load(&transfers) + self->id + 1);
  stm_commit();
  if (self->id == 1) raise_flag(&second_has_committed);
}

TEST(with_mod_order_commits_follow_the_starts) {
  mod_order_init();
  run_stm_threads(2, append_digit);
  EXPECT_EQ(transfers, 12);
}

THREADS_TEST(with_mod_order_an_abort_without_retry_leaves_no_gap) {
  for (int run = 1; run <= 2; run++) {
    stm_init();
    mod_order_init();
    START();
    stm_abort(STM_ABORT_NO_RETRY);
    run_stm_threads(threads, run_transfers);
    stm_exit();
    EXPECT_EQ(transfers, run * threads * scaled(500));
  }
}

static stm_word_t newest; /* points to a block that holds the number of replacements */

static void replace_blocks(const test_thread* self) {
  (void)self;
  for (long i = 0; i < scaled(500); i++) {
    START();
    stm_word_t* old = (stm_word_t*)stm_load(&newest);
    stm_word_t* fresh = stm_malloc(sizeof *fresh);
    *fresh = old ? stm_load(old) + 1 : 1;
    stm_store(&newest, (stm_word_t)fresh);
    stm_free(old, sizeof *old);
    stm_commit();
  }
}

THREADS_TEST(blocks_are_replaced_safely) {
  mod_mem_init(0);
  run_stm_threads(threads, replace_blocks);
  EXPECT_EQ(*(stm_word_t*)newest, threads * scaled(500));
}
