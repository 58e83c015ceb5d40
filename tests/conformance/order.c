/* TM_BEGIN_ORD and TM_ORDER_RESET. */
#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("order", "contended");

static uint64_t last_position;
static uint64_t blind_write;
static long total;

/* A multiple of every thread count. */
static uint64_t positions(void) { return 8 * scaled(60); }

static void follow(uint64_t position) {
  TM_BEGIN_ORD(position);
  const uint64_t previous = TM_READ(last_position);
  TM_WRITE(last_position, position);
  TM_RDX(total, 1, TM_ADD);
  TM_END();
  EXPECT_EQ(previous, position - 1);
}

static void follow_in_stride(const test_thread* self, uint64_t first) {
  for (uint64_t i = self->id; i < positions(); i += self->count) follow(first + i);
}

static void follow_tickets(const test_thread* self) {
  uint64_t position;
  while ((position = __atomic_add_fetch((uint64_t*)self->shared, 1, __ATOMIC_RELAXED)) <=
         positions()) {
    follow(position);
  }
}

THREADS_TEST(any_thread_may_take_any_position) {
  run_threads(threads, follow_tickets, &(uint64_t){0});
  EXPECT_EQ(last_position, positions());
}

/* In every three positions: a blind write, a read-only transaction, and an empty one. */
static void write_read_and_idle(const test_thread* self) {
  for (uint64_t position = self->count - self->id; position <= positions();
       position += self->count) {
    TM_BEGIN_ORD(position, position % 3 == 2 || position % 2 == 0);
    if (position % 3 == 1) TM_WRITE(blind_write, position);
    const uint64_t seen = position % 3 == 2 ? TM_READ(blind_write) : 0;
    TM_END();
    if (position % 3 == 2) EXPECT_EQ(seen, position - 1);
  }
}

THREADS_TEST(read_only_and_empty_transactions_keep_their_places) {
  run_threads(threads, write_read_and_idle, NULL);
  EXPECT_EQ(blind_write, (positions() - 1) / 3 * 3 + 1);
}

static void restart_then_follow(const test_thread* self) {
  for (uint64_t position = self->id + 1; position <= positions(); position += self->count) {
    volatile int attempts = 0;
    TM_BEGIN_ORD(position);
    TM_BEGIN();
    const uint64_t previous = TM_READ(last_position);
    TM_WRITE(last_position, position);
    TM_END();
    if (++attempts == 1) TM_RESTART();
    TM_END();
    EXPECT_EQ(previous, position - 1);
  }
}

THREADS_TEST(a_restart_keeps_the_position) { run_threads(threads, restart_then_follow, NULL); }

static void mix_ordered_and_unordered(const test_thread* self) {
  for (uint64_t position = self->id + 1; position <= positions(); position += self->count) {
    follow(position);
    TM_BEGIN();
    const uint64_t seen = TM_READ(last_position);
    TM_WRITE(last_position, seen);
    TM_WRITE(total, TM_READ(total) + 1);
    TM_END();
    EXPECT(seen >= position);
  }
}

THREADS_TEST(unordered_transactions_run_beside_ordered_ones) {
  run_threads(threads, mix_ordered_and_unordered, NULL);
  EXPECT_EQ(total, 2 * positions());
}

static void overtake_a_waiting_position(const test_thread* self) {
  test_flag* waiting = self->shared;
  if (self->id == 1) {
    TM_BEGIN_ORD(2);
    TM_WRITE(total, TM_READ(total) * 10 + 3);
    raise_flag(waiting);
    TM_END();
    return;
  }
  await_flag_briefly(waiting);
  TM_BEGIN();
  TM_WRITE(total, TM_READ(total) * 10 + 1);
  TM_END();
  TM_BEGIN_ORD(1);
  TM_WRITE(total, TM_READ(total) * 10 + 2);
  TM_END();
}

TEST(a_transaction_that_waits_for_its_turn_holds_nobody_up) {
  run_threads(2, overtake_a_waiting_position, &(test_flag){0});
  EXPECT_EQ(total, 123);
}

/* Back to a used position, across 32 bits, and across 63. */
static const uint64_t first_positions[] = {1, 1, UINT32_MAX - 5, 3, INT64_MAX - 5};

static void follow_several_sequences(const test_thread* self) {
  test_flag* is_reset = self->shared;
  follow_in_stride(self, 1);
  for (int i = 1; i < LENGTH_OF(first_positions); i++) {
    if (self->id == self->count - 1) { /* it committed the last position */
      last_position = first_positions[i] - 1;
      TM_ORDER_RESET(first_positions[i]);
      raise_flag(&is_reset[i]);
    }
    await_flag(&is_reset[i]);
    follow_in_stride(self, first_positions[i]);
  }
}

THREADS_TEST(a_reset_starts_a_sequence_anywhere) {
  test_flag is_reset[LENGTH_OF(first_positions)] = {0};
  run_threads(threads, follow_several_sequences, is_reset);
  EXPECT_EQ(total, LENGTH_OF(first_positions) * positions());
}
