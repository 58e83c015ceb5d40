/* A commit lands in the middle of another transaction's reads. */
#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("stale reads", "interleavings");

/* Untouched pages cost nothing. words[0] and the word at each power of two collide in any table
 * that is indexed by address bits. */
static long words[(1 << 22) + 1];
static long* const x = &words[0];
static long* const y = &words[100];
static long seen_by_writer, seen_by_reducer;
static test_flag has_read, has_committed;

static void increment_both_once_read(void) {
  await_flag_if(engine_has(WRITERS_PASS_READERS), &has_read);
  TM_BEGIN();
  seen_by_writer = TM_READ(*x);
  TM_WRITE(*x, seen_by_writer + 1);
  TM_RDX(*y, 1, TM_ADD);
  TM_END();
  raise_flag(&has_committed);
}

static void increment_or_read(const test_thread* self) {
  if (self->id == 0) increment_both_once_read();
  if (self->id == 1) (*(void (**)(void))self->shared)();
}

static void run_beside_the_writer(void (*reader)(void)) {
  run_threads(2, increment_or_read, &reader);
}

static long read_and_let_the_writer_commit(void) {
  const long value = TM_READ(*x);
  raise_flag(&has_read);
  await_flag_if(engine_has(WRITERS_PASS_READERS), &has_committed);
  return value;
}

static void read_the_same_word(long first) {
  EXPECT(TM_READ(*x) == first || !reads_are_consistent());
}

static void read_colliding_words(long first) {
  (void)first;
  for (int i = 1; i < LENGTH_OF(words); i *= 2) EXPECT_EQ(TM_READ(words[i]), 0);
}

static void read_the_other_word(long first) {
  EXPECT(TM_READ(*y) == first || !reads_are_consistent());
}

static void read_through_a_reduction(long first) {
  TM_RDX(*y, 5, TM_ADD);
  EXPECT(TM_READ(*y) == first + 5 || !reads_are_consistent());
  TM_RDX(*y, -5, TM_ADD);
}

/* An engine that locks more than a byte may take this read for one of its own writes. */
static void read_beside_a_write(long first) {
  TM_WRITE(((char*)y)[7], 0);
  read_the_other_word(first);
}

static void read_nothing(long first) { (void)first; }

static void (*const later_reads[])(long first) = {
    read_the_same_word,       read_colliding_words, read_the_other_word,
    read_through_a_reduction, read_beside_a_write,  read_nothing,
};

static void (*later_read)(long first);

static void update_from_a_stale_read(void) {
  TM_BEGIN();
  const long first = read_and_let_the_writer_commit();
  later_read(first);
  TM_WRITE(*x, first + 10);
  TM_RDX(*y, 10, TM_ADD);
  TM_END();
}

/* Algorithm 1 of the ReduxSTM thesis lets a later read overwrite the timestamp of the first. */
LOOP_TEST(a_later_read_does_not_hide_a_conflict_with_an_earlier_one, LENGTH_OF(later_reads)) {
  later_read = later_reads[_i];
  run_beside_the_writer(update_from_a_stale_read);
  EXPECT(*x == 11 && *y == 11);
}

static void reduce_after_a_stale_read(void) {
  TM_BEGIN();
  seen_by_reducer = read_and_let_the_writer_commit();
  TM_RDX(*x, 10, TM_ADD);
  TM_END();
}

TEST(reducing_a_location_does_not_excuse_an_earlier_read_of_it) {
  run_beside_the_writer(reduce_after_a_stale_read);
  EXPECT_THAT(seen_by_reducer == 1 || seen_by_writer == 10, "neither saw the other");
}

static void raise_own_flag_unless_the_other_is_up(const test_thread* self) {
  if (self->id == 0) await_flag_if(engine_has(WRITERS_PASS_READERS), &has_read);
  TM_BEGIN();
  const long other = self->id == 0 ? TM_READ(*y) : read_and_let_the_writer_commit();
  if (other == 0) TM_WRITE(*(self->id == 0 ? x : y), 1);
  TM_END();
  raise_flag(&has_committed);
}

TEST(a_stale_read_counts_though_the_writes_are_disjoint) {
  run_threads(2, raise_own_flag_unless_the_other_is_up, NULL);
  EXPECT_EQ(*x + *y, 1);
}

static void decide_in_a_cancelled_block(void) {
  volatile long seen = 0;
  TM_BEGIN();
  if (TM_TRY()) {
    seen = read_and_let_the_writer_commit();
    TM_CANCEL();
  }
  TM_WRITE(*x, seen + 10);
  TM_END();
}

TEST(the_reads_of_a_cancelled_inner_block_still_count) {
  run_beside_the_writer(decide_in_a_cancelled_block);
  EXPECT_EQ(*x, 11);
}

static void become_irrevocable_after_a_stale_read(void) {
  TM_BEGIN();
  const long first = read_and_let_the_writer_commit();
  TM_IRREVOCABLE();
  EXPECT_EQ(TM_READ(*y), first);
  TM_END();
}

TEST(a_stale_transaction_does_not_become_irrevocable) {
  run_beside_the_writer(become_irrevocable_after_a_stale_read);
}
