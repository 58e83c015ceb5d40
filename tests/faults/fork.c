/* The child of a fork has whole transactions only, and a runtime that works. */
#include <stdlib.h>

#include <tm/tm.h>

#include "ledger.h"

/* Neither ThreadSanitizer nor qemu-user can start threads in the child of a threaded process. */
TEST_CASE("fork", "threads-after-fork");

enum { THREADS = 3, TRANSFERS_IN_CHILD = 50 };

static test_flag done;
static long transfers;

static void trade_briefly(const test_thread* self) { trade(self, TRANSFERS_IN_CHILD); }

static void go_on_in_child(void* self) {
  const long inherited = audit();
  trade_briefly(self);
  TM_QUIESCE();
  TM_THREAD_EXIT();
  run_plain_threads(2, trade_briefly, NULL);
  EXPECT_EQ(audit(), inherited + 3 * TRANSFERS_IN_CHILD);
}

static void finish_in_child(void* self) {
  TM_END();
  go_on_in_child(self);
}

static void fork_or_trade(const test_thread* self) {
  if (self->id != 0) {
    __atomic_add_fetch(&transfers, trade_until(self, &done), __ATOMIC_RELAXED);
    return;
  }
  const bool is_inside = *(bool*)self->shared;
  for (long round = 0; round < scaled(5); round++) {
    audit();
    if (is_inside) {
      TM_BEGIN();
      TM_IRREVOCABLE();
    }
    const child_result child =
        run_forked(is_inside ? finish_in_child : go_on_in_child, (void*)self);
    if (is_inside) TM_END();
    EXPECT_EXIT(child, EXIT_SUCCESS);
  }
  raise_flag(&done);
}

LOOP_TEST(a_thread_forks_while_others_run_transactions, 4) {
  bool is_inside_irrevocable = _i % 2;
  (_i < 2 ? run_threads : run_plain_threads)(THREADS, fork_or_trade, &is_inside_irrevocable);
  EXPECT_EQ(audit(), transfers);
}

static test_flag is_irrevocable, has_tried;

static void fork_or_want_to_run_alone(const test_thread* self) {
  if (self->id != 0) await_flag(&is_irrevocable);
  TM_BEGIN();
  TM_IRREVOCABLE();
  if (self->id == 0) {
    raise_flag(&is_irrevocable);
    await_flag_briefly(&has_tried);
    const child_result child = run_forked(finish_in_child, (void*)self);
    EXPECT_EXIT(child, EXIT_SUCCESS);
  }
  TM_END();
  raise_flag(&has_tried);
}

TEST(a_child_is_not_kept_out_by_a_thread_that_was_waiting_to_run_alone) {
  run_plain_threads(2, fork_or_want_to_run_alone, NULL);
}

static void do_nothing(void* unused) { (void)unused; }

static void fork_inside(void* word) {
  TM_BEGIN();
  TM_WRITE(*(long*)word, 1);
  run_forked(do_nothing, NULL);
  TM_END();
}

TEST(a_fork_inside_a_revocable_transaction_is_misuse) {
  long* word = map_shared(sizeof *word);
  const child_result child = run_forked(fork_inside, word);
  expect_misuse(&child, "fork inside a transaction");
  EXPECT_EQ(*word, 0);
}

/* ---- A thread that waits for its turn does not exist in the child ---- */

static long sequence;
static test_flag is_waiting;

static void append(long position) {
  TM_BEGIN_ORD(position);
  TM_WRITE(sequence, TM_READ(sequence) * 10 + position);
  if (position == 2) raise_flag(&is_waiting);
  TM_END();
}

static void run_both_positions(void* unused) {
  (void)unused;
  append(1);
  append(2);
  EXPECT_EQ(sequence, 12);
}

static void fork_or_wait(const test_thread* self) {
  if (self->id == 1) return append(2);
  await_flag_briefly(&is_waiting);
  const child_result child = run_forked(run_both_positions, NULL);
  EXPECT_EXIT(child, EXIT_SUCCESS);
  append(1);
}

TEST(the_child_takes_over_positions_that_have_not_committed) {
  run_plain_threads(2, fork_or_wait, NULL);
  EXPECT_EQ(sequence, 12);
}
