/* TM_DECLARE on every engine, and what it gains on tpo. */
#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("declarations", "round");

static struct { _Alignas(64) long value; } own[8], rate = {3}, total;

static void add_rate(long* to) {
  TM_DECLARE(TM_READS(rate), TM_WRITES(*to));
  TM_BEGIN();
  TM_WRITE(*to, TM_READ(*to) + TM_READ(rate.value));
  TM_END();
}

static void work_apart(const test_thread* self) {
  for (long round = 0; round < scaled(200); round++) add_rate(&own[self->id].value);
}

THREADS_TEST(those_that_declare_no_conflict_are_all_guaranteed) {
  run_threads(threads, work_apart, NULL);
  for (int id = 0; id < threads; id++) EXPECT_EQ(own[id].value, 3 * scaled(200));
  if (!engine_is("tpo")) return;
  EXPECT_EQ(tm_stat("commits_guaranteed"), threads * scaled(200));
  EXPECT_EQ(tm_stat("aborts"), 0);
}

static void work_together(const test_thread* self) {
  for (long round = 0; round < scaled(200); round++) {
    add_rate(&total.value);
    if (round % 4 != self->id % 4) continue;
    TM_BEGIN();
    TM_WRITE(total.value, TM_READ(total.value) + 1000);
    TM_END();
    TM_RDX(total.value, -1000, TM_ADD);
  }
}

THREADS_TEST(conflicts_with_declared_and_undeclared_ones_lose_nothing) {
  run_threads(threads, work_together, NULL);
  EXPECT_EQ(total.value, 3 * threads * scaled(200));
}

TEST(locals_and_new_blocks_need_no_declaration_and_it_ends_with_the_transaction) {
  long local = 0;
  TM_DECLARE(TM_READS(rate));
  TM_BEGIN();
  long* block = TM_MALLOC(sizeof *block);
  TM_WRITE(*block, TM_READ(rate.value));
  TM_WRITE(local, TM_READ(*block));
  TM_FREE(block);
  TM_END();
  TM_WRITE(total.value, local);
  EXPECT_EQ(total.value, 3);
}

static void break_the_declaration(void* by_writing) {
  TM_DECLARE(TM_READS(rate));
  TM_BEGIN();
  if (by_writing) TM_WRITE(rate.value, 1);
  (void)TM_READ(total.value);
  TM_END();
}

TEST(a_false_declaration_is_misuse) {
  child_result child = run_forked(break_the_declaration, NULL);
  expect_misuse(&child, "add TM_READS of it");
  child = run_forked(break_the_declaration, &child);
  expect_misuse(&child, "add TM_WRITES of it");
}

enum { MANY = 30000 };

static long spread[2 * MANY];

/* Every second word, backwards, and each in two halves. */
static void declare_many(void) {
  static tm_extent extents[2 * MANY];
  for (long i = 0; i < 2 * MANY; i++)
    extents[i] = (tm_extent){(char*)&spread[2 * (MANY - 1 - i / 2)] + i % 2 * 4, 4, 1};
  tm_declare(extents, LENGTH_OF(extents));
}

static void touch_a_gap(void* unused) {
  (void)unused;
  declare_many();
  (void)TM_READ(spread[MANY + 1]);
}

TEST(many_extents_and_new_blocks_may_come_in_any_order) {
  static long* blocks[MANY];
  declare_many();
  TM_BEGIN();
  for (long i = 0; i < MANY; i++) blocks[i] = TM_MALLOC(sizeof(long));
  for (long i = 0; i < MANY; i++) {
    TM_WRITE(*blocks[i], i);
    TM_WRITE(spread[2 * i], TM_READ(*blocks[i]));
    TM_FREE(blocks[i]);
  }
  TM_END();
  for (long i = 0; i < MANY; i++) EXPECT_EQ(spread[2 * i], i);
  const child_result child = run_forked(touch_a_gap, NULL);
  expect_misuse(&child, "add TM_READS of it");
}

static void declare_and_leave(const test_thread* self) {
  TM_WRITE(total.value, TM_READ(total.value) + self->count);
  TM_DECLARE(TM_READS(rate));
}

TEST(an_unused_declaration_does_not_bind_a_later_thread) {
  for (int i = 0; i < 2; i++) run_plain_threads(1, declare_and_leave, NULL);
  EXPECT_EQ(total.value, 2);
}
