/* A loop has one outcome, whichever method runs it and however often that changes. */
#include <stdatomic.h>
#include <stdlib.h>
#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("methods", "loops");

enum { ITERATIONS = 6000, LAST = ITERATIONS - 77, DEFAULT_CHUNK = 16, CELLS = 256 };

typedef struct data {
  uint64_t words[CELLS];
  uint16_t halves[CELLS];
  double sums[CELLS];
  float scale;
  int32_t count;
  uint64_t actions;
} data;

/* Each kind of loop adds to what the one before it does. */
enum { READS_AND_WRITES, INTEGER_SUMS, FLOAT_SUMS, CANCELS, ACTIONS, KINDS };

static int kind;

static uint64_t scrambled(uint64_t bits) {
  for (int i = 0; i < 20; i++) bits = (bits ^ bits >> 31) * 0x9e3779b97f4a7c15 + 1;
  return bits >> 8;
}

static __attribute__((noinline)) void change_and_cancel(data* to, size_t cell) {
  if (!TM_TRY()) return;
  TM_WRITE(to->words[cell], 0);
  TM_RDX(to->sums[cell], 1e9, TM_ADD);
  TM_CANCEL();
}

static __attribute__((noinline)) uint64_t through_a_local(uint64_t bits) {
  uint64_t local = 0;
  TM_WRITE(local, bits);
  TM_LOCAL_WRITE(local, TM_READ(local) + 1);
  return TM_READ(local);
}

static void count_action(void* to) { TM_RDX(((data*)to)->actions, 1, TM_ADD); }

static void step(int64_t i, void* context) {
  data* to = context;
  const uint64_t bits = scrambled(i);
  const size_t cell = bits % CELLS, other = bits / CELLS % CELLS;
  /* What an iteration does depends on what it reads, so a rerun may have another shape. */
  const uint64_t seen = scrambled(TM_READ(to->words[other]) + TM_READ(to->halves[cell]) + bits);
  TM_WRITE(to->words[cell], through_a_local(seen));
  if (seen % 3 == 0) TM_WRITE(to->halves[other], (uint16_t)TM_READ(to->words[seen / 3 % CELLS]));
  if (kind >= INTEGER_SUMS && seen % 11 == 0) TM_RDX(to->count, (int32_t)cell, TM_ADD);
  if (kind >= INTEGER_SUMS && seen % 97 == 0) TM_WRITE(to->words[other], TM_READ(to->count));
  if (kind >= FLOAT_SUMS && seen % 5 == 0) TM_RDX(to->sums[cell % 4], 1.0 / (i + 1), TM_ADD);
  if (kind >= FLOAT_SUMS && seen % 31 == 0) TM_RDX(to->scale, 1 + 1.0F / (i + 9), TM_MUL);
  if (kind >= FLOAT_SUMS && seen % 37 == 0) TM_WRITE(to->sums[other], TM_READ(to->sums[0]) / 3);
  if (kind >= CANCELS && seen % 13 == 0) change_and_cancel(to, other);
  if (kind >= ACTIONS && seen % 101 == 0) tm_on_commit(count_action, to);
  if (kind >= ACTIONS && seen % 103 == 0) TM_FREE(TM_MALLOC(8));
}

static void step_or_break(int64_t i, void* context) {
  step(i, context);
  if (i == LAST) tm_parallel_break();
}

static __attribute__((noinline)) void run_chunk(int64_t first, int64_t chunk, data* to) {
  TM_BEGIN();
  for (int64_t i = first; i < first + chunk && i <= LAST; i++) step(i, to);
  TM_END();
}

LOOP_TEST(the_bits_are_those_of_one_transaction_for_each_chunk, KINDS) {
  static data expected, actual;
  static const int64_t chunks[] = {0, 1, 7};
  kind = _i;
  for (int c = 0; c < LENGTH_OF(chunks); c++) {
    const int64_t chunk = chunks[c] != 0 ? chunks[c] : DEFAULT_CHUNK;
    expected = actual = (data){.scale = 1};
    for (int64_t first = 0; first <= LAST; first += chunk) run_chunk(first, chunk, &expected);
    tm_parallel_threads(2 + (_i + c) % 2);
    tm_parallel_for(0, ITERATIONS, chunks[c], step_or_break, &actual);
    EXPECT(memcmp((const char*)&actual, (const char*)&expected, sizeof actual) == 0);
  }
}

static uint64_t halves_of_chunk[2];
static atomic_bool is_over, has_seen_half;

/* The second iteration of a chunk now and then does what only a whole transaction can. */
static void move_in_step(int64_t i, void* unused) {
  (void)unused;
  TM_WRITE(halves_of_chunk[i % 2], i / 2);
  if (i % 64 == 1) TM_FREE(TM_MALLOC(8));
}

static void look_or_loop(const test_thread* self) {
  if (self->id == 0) {
    tm_parallel_for(0, ITERATIONS, 2, move_in_step, NULL);
    is_over = true;
  }
  while (!is_over) {
    TM_BEGIN();
    if (TM_READ(halves_of_chunk[0]) != TM_READ(halves_of_chunk[1])) has_seen_half = true;
    TM_END();
    TM_THREAD_EXIT();
    let_others_run();
  }
}

TEST(a_thread_that_comes_and_goes_sees_whole_chunks) {
  SKIP_UNLESS(!engine_has_round());
  tm_parallel_threads(2);
  run_plain_threads(2, look_or_loop, NULL);
  EXPECT(!has_seen_half);
}

static uint64_t produced, consumed;

static void produce_then_wait(int64_t i, void* unused) {
  (void)unused;
  if (i == 1000) TM_WRITE(produced, 1);
  if (i == 1000 + 2 * DEFAULT_CHUNK && TM_READ(consumed) == 0) TM_RETRY();
}

static void consume_or_loop(const test_thread* self) {
  if (self->id == 0) return tm_parallel_for(0, ITERATIONS, 0, produce_then_wait, NULL);
  TM_BEGIN();
  if (TM_READ(produced) == 0) TM_RETRY();
  TM_WRITE(consumed, 1);
  TM_END();
}

TEST(in_order_a_chunk_may_wait_for_what_an_earlier_one_brings_about) {
  tm_parallel_threads(1);
  run_threads(2, consume_or_loop, NULL);
  EXPECT_EQ(consumed, 1);
}
