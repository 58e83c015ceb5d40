/* Who gets which view, for how long, and beside what. */
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "viewing.h"

TEST_CASE("threads", "contended");

static long count;

static void add_both_ways(const test_thread* self) {
  long* cells = self->shared;
  long* mine = TM_VIEW(cells);
  for (long i = 0; i < count; i++) {
    mine[i] += i;
    if (i % 1000 == 0) TM_RDX(cells[i], 1, TM_ADD);
  }
  TM_BEGIN();
  TM_RDX(cells[0], 1, TM_ADD);
  TM_END();
  EXPECT(TM_VIEW(cells) == mine && TM_VIEW(&cells[count - 1]) == &mine[count - 1]);
}

/* The first thread splits, and so may have the array itself for its view. */
static tm_barrier* barrier;

static void step_together(const test_thread* self) {
  long* cells = self->shared;
  for (int step = 0; step < 3; step++) {
    if (self->id == 0) TM_SPLIT(cells, count, TM_ADD);
    TM_BARRIER_AT(barrier);
    add_both_ways(self);
    TM_BARRIER_AT(barrier);
    if (self->id == 0) TM_MERGE(cells);
  }
}

LOOP_TEST(views_mix_with_reductions, LENGTH_OF(view_sizes)) {
  count = view_sizes[_i];
  long* cells = calloc(count, sizeof *cells);
  barrier = tm_barrier_new(3);
  run_threads(3, step_together, cells);
  for (long i = 0; i < count; i++) EXPECT_EQ(cells[i], 9 * (i + (i % 1000 == 0) + (i == 0)));
  free(cells);
}

static void add_id(const test_thread* self) { TM_VIEW((long*)self->shared)[count - 1] += self->id; }

LOOP_TEST(many_threads_may_come_and_go, 3) {
  count = view_sizes[_i];
  long* cells = calloc(count, sizeof *cells);
  TM_SPLIT(cells, count, TM_ADD);
  for (int team = 0; team < 10; team++) run_plain_threads(5, add_id, cells);
  TM_MERGE(cells);
  EXPECT_EQ(cells[count - 1], 100);
  free(cells);
}

enum { ROWS = 512, COLUMNS = 5 };
static long rows[ROWS][COLUMNS], other;

static void add_to_rows(const test_thread* self) {
  long* first[ROWS];
  for (int pass = 0; pass < 4; pass++) {
    for (int row = 0; row < ROWS; row++) {
      if (pass == 0) first[row] = TM_VIEW(rows[row]);
      EXPECT(TM_VIEW(&rows[row][pass]) == &first[row][pass] && TM_VIEW(rows[row]) == first[row]);
      first[row][pass] += row;
    }
    if (self->id == 0) TM_SPLIT(&other, 1, TM_MAX), *TM_VIEW(&other) = pass, TM_MERGE(&other);
  }
}

TEST(each_row_keeps_its_view_while_other_arrays_merge) {
  for (int step = 1; step <= 2; step++) {
    for (int row = 0; row < ROWS; row++) TM_SPLIT(rows[row], COLUMNS, TM_ADD);
    run_plain_threads(3, add_to_rows, NULL);
    for (int row = 0; row < ROWS; row++) TM_MERGE(rows[row]);
    for (int row = 0; row < ROWS; row++) EXPECT(rows[row][3] == 3L * step * row && !rows[row][4]);
  }
}

TEST(an_array_that_rests_wakes_for_a_view) {
  static long cells[2];
  count = 2;
  TM_SPLIT(cells, 2, TM_ADD);
  for (int i = 0; i < 2000; i++) TM_WRITE(cells[0], TM_READ(cells[0]) + 1);
  run_threads(2, add_both_ways, cells);
  TM_MERGE(cells);
  EXPECT(cells[0] == 2004 && cells[1] == 2);
}

TEST(an_empty_array_has_a_view) {
  long* none = NULL;
  TM_SPLIT(none, 0, TM_ADD);
  EXPECT(TM_VIEW(none) == NULL);
  TM_MERGE(none);
}

static atomic_int turn;
static int order[3];

static void add_in_turn(const test_thread* self) {
  static const double operands[] = {1e16, 1, -1e16};
  while (order[turn] != self->id) sched_yield();
  *TM_VIEW((double*)self->shared) += operands[self->id];
  if (turn < 2) turn++;
}

TEST(the_bits_do_not_depend_on_who_asks_first) {
  double sums[6];
  for (int i = 0; i < 6; i++) {
    for (int k = 0; k < 3; k++) order[k] = (i + (i < 3 ? k : 3 - k)) % 3;
    turn = 0;
    sums[i] = 0.5;
    TM_SPLIT(&sums[i], 1, TM_ADD);
    run_plain_threads(3, add_in_turn, &sums[i]);
    TM_MERGE(&sums[i]);
    EXPECT_FLOAT_EQ(sums[i], sums[0]);
  }
}

static void merge_and_check(void* shared) {
  long* cells = shared;
  TM_MERGE(cells);
  EXPECT_EQ(cells[count - 1], 3);
}

TEST(both_sides_of_a_fork_merge) {
  count = view_sizes[2];
  long* cells = calloc(count, sizeof *cells);
  TM_SPLIT(cells, count, TM_ADD);
  run_plain_threads(3, add_id, cells);
  const child_result child = run_forked(merge_and_check, cells);
  EXPECT_EXIT(child, 0);
  merge_and_check(cells);
  free(cells);
}
