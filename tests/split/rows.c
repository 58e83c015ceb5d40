/* TM_RDX_N has the outcome of a TM_RDX for each element. */
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "splitting.h"

TEST_CASE("rows", "");

enum { CELLS = 1400, MARGIN = 50, ROWS = 150, LONGEST = 700 };
enum { UNSPLIT, PLAIN, EXACT, WAYS };

/* Short and long rows at random places: empty, over the ends of blocks, and over those of the
 * split. Every other one is in a transaction, and some of those are cancelled. */
#define RANDOM_ROWS_TEST(name, type, operand_type, op, ways)                                \
  static type name##_cells[CELLS], name##_wanted[CELLS];                                    \
  static void name##_row(uint64_t row, bool is_for_real) {                                  \
    uint64_t state = test_seed() + row;                                                     \
    const size_t count = next_random(&state) % (row % 16 < 2 ? LONGEST : 9);                \
    const size_t first = next_random(&state) % (CELLS - count + 1);                         \
    operand_type from[LONGEST];                                                             \
    for (size_t k = 0; k < count; k++) from[k] = (operand_type)(next_random(&state) % 200); \
    if (!is_for_real) {                                                                     \
      for (size_t k = 0; k < count && row % 6 != 1; k++)                                    \
        TM_RDX(name##_wanted[first + k], from[k], op);                                      \
    } else if (row % 2 == 0) {                                                              \
      TM_RDX_N(name##_cells + first, from, count, op);                                      \
    } else if (TM_TRY()) {                                                                  \
      TM_RDX_N(name##_cells + first, from, count, op);                                      \
      if (row % 6 == 1) TM_CANCEL();                                                        \
      TM_END();                                                                             \
    }                                                                                       \
  }                                                                                         \
  static void name##_share(const test_thread* self) {                                       \
    for (int row = self->id; row < ROWS; row += self->count) name##_row(row, true);         \
  }                                                                                         \
  LOOP_TEST(name, ways) {                                                                   \
    if (_i == PLAIN) TM_SPLIT(name##_cells + MARGIN, CELLS - 2 * MARGIN, op);               \
    if (_i == EXACT) TM_SPLIT_EXACT(name##_cells + MARGIN, CELLS - 2 * MARGIN);             \
    run_threads(2, name##_share, NULL);                                                     \
    if (_i != UNSPLIT) TM_MERGE(name##_cells + MARGIN);                                     \
    for (int row = 0; row < ROWS; row++) name##_row(row, false);                            \
    for (int k = 0; k < CELLS; k++)                                                         \
      EXPECT_THAT(name##_cells[k] == name##_wanted[k], "cell %d", k);                       \
  }

RANDOM_ROWS_TEST(sums_of_doubles, double, double, TM_ADD, WAYS)
RANDOM_ROWS_TEST(sums_of_floats, float, float, TM_ADD, WAYS)
RANDOM_ROWS_TEST(sums_of_complex_numbers, double complex, double complex, TM_ADD, WAYS)
RANDOM_ROWS_TEST(sums_of_converted_operands, float complex, int, TM_ADD, WAYS)
RANDOM_ROWS_TEST(minima_of_bytes, int8_t, int8_t, TM_MIN, EXACT)
RANDOM_ROWS_TEST(bits_of_longs, long, long, TM_XOR, EXACT)

static double cells[CELLS], singles[CELLS];

static void add_hard_rows(const test_thread* self) {
  static const double hard[] = {1e300, 0x1p-1074, 1, 0x1p-60, -1e300, 0x1p-200, 0.1, -0.0, 3e10};
  for (int i = self->id; i < 400; i += self->count) {
    const int first = 120 + i % 11, from = i % 5;
    TM_RDX_N(cells + first, hard + from, 5, TM_ADD);
    for (int k = 0; k < 5; k++) TM_RDX(singles[first + k], hard[from + k], TM_ADD);
  }
}

THREADS_TEST(exact_rows_have_the_bits_of_single_reductions) {
  TM_SPLIT_EXACT(cells, CELLS);
  TM_SPLIT_EXACT(singles, CELLS);
  run_threads(threads, add_hard_rows, NULL);
  TM_MERGE(cells);
  TM_MERGE(singles);
  EXPECT(cells[125] != 0);
  for (int k = 0; k < CELLS; k++) EXPECT_EQ(tm_bits_at(&cells[k], 8), tm_bits_at(&singles[k], 8));
}

static void add_fractions(int64_t i, void* by_rows) {
  const double from[] = {1.0 / (double)(i + 3), 0.1, (double)i / 7};
  for (int first = 0; first < 2; first++) {
    if (by_rows) TM_RDX_N(cells + i % 5 + first, from, 3, TM_ADD);
    for (int k = 0; k < 3 && !by_rows; k++) TM_RDX(singles[i % 5 + first + k], from[k], TM_ADD);
  }
}

TEST(an_ordered_loop_has_the_bits_of_single_reductions) {
  tm_parallel_threads(2);
  tm_parallel_for(0, 500, 7, add_fractions, cells);
  tm_parallel_for(0, 500, 7, add_fractions, NULL);
  for (int k = 0; k < 8; k++) EXPECT_FLOAT_EQ(cells[k], singles[k]);
}

TEST(a_lone_row_is_one_transaction_and_an_empty_one_is_none) {
  static const int converted[LONGEST] = {[LONGEST - 1] = 4};
  double* none = NULL;
  TM_RDX_N(none, none, 0, TM_ADD);
  TM_RDX_N(cells, converted, 0, TM_ADD);
  EXPECT_EQ(tm_stat("commits"), 0);
  TM_RDX_N(cells, singles, CELLS, TM_ADD);
  TM_RDX_N(cells, converted, LONGEST, TM_ADD);
  EXPECT_EQ(tm_stat("commits"), 2);
  EXPECT_FLOAT_EQ(cells[LONGEST - 1], 4);
}

LOOP_TEST(operands_that_the_row_changes_count_as_they_were, 2) {
  static long row[] = {1, 2, 4, 8};
  if (_i) TM_BEGIN();
  TM_RDX_N(row + 1, row, 3, TM_ADD);
  if (_i) TM_END();
  EXPECT(row[0] == 1 && row[1] == 3 && row[2] == 6 && row[3] == 12);
  TM_RDX_N(row, row + 1, 3, TM_ADD);
  EXPECT(row[0] == 4 && row[1] == 9 && row[2] == 18 && row[3] == 12);
}

TEST(arguments_are_evaluated_once_and_nan_is_skipped) {
  static int least[] = {5, 5}, most[] = {-5, -5};
  const double from[] = {NAN, 2.5}, *next = from;
  int *to = least, count = 2;
  TM_RDX_N(to++, next++, count++, TM_MIN);
  TM_RDX_N(most, from, 2, TM_MAX);
  EXPECT(to == least + 1 && next == from + 1 && count == 3);
  EXPECT(least[0] == 5 && least[1] == 2 && most[0] == -5 && most[1] == 2);
}

static void wait_or_add(const test_thread* self) {
  static const double ones[] = {1, 1, 1};
  for (int i = 0; i < 200 && self->id == 1; i++) TM_RDX_N(cells, ones, 3, TM_ADD);
  TM_BEGIN();
  if (TM_READ(cells[2]) < 200) TM_RETRY();
  TM_END();
}

LOOP_TEST(a_row_wakes_a_waiter, WAYS) {
  if (_i == PLAIN) TM_SPLIT(cells, 3, TM_ADD);
  if (_i == EXACT) TM_SPLIT_EXACT(cells, 3);
  run_threads(2, wait_or_add, NULL);
  EXPECT_FLOAT_EQ(TM_READ(cells[0]), 200);
}

static void add_and_look(const test_thread* self) {
  const double from[] = {0.1 + self->id, 0.3, 0.7};
  for (int i = 0; i < 200; i++) {
    TM_RDX_N(cells + i % 4, from, 3, TM_ADD);
    if (i % 40 == 0) singles[self->id] += TM_READ(cells[2]) + TM_READ(cells[4]);
  }
}

SCENARIO(print_what_rows_gave) {
  TM_SPLIT(cells, getenv("WHOLE_ROWS") ? 8 : 4, TM_ADD);
  run_threads(2, add_and_look, NULL);
  TM_MERGE(cells);
  printf("%a %a %a %a\n", cells[2], cells[4], singles[0], singles[1]);
}

TEST(a_replay_sees_the_rows_that_the_recorded_run_saw) {
  char path[] = "/tmp/libtm-rows-XXXXXX", record[64], replay[64];
  close(mkstemp(path));
  snprintf(record, sizeof record, "TM_RECORD=%s", path);
  snprintf(replay, sizeof replay, "TM_REPLAY=%s", path);
  const child_result first = run_self("print_what_rows_gave", SETTINGS("TM_ALGO=swiss", record));
  const child_result again = run_self("print_what_rows_gave", SETTINGS("TM_ALGO=swiss", replay));
  unlink(path);
  EXPECT_EXIT(first, 0);
  EXPECT_EXIT(again, 0);
  EXPECT_CONTAINS(again.out, first.out);
}

TEST(a_deterministic_run_repeats) {
  const child_result first = run_self("print_what_rows_gave", SETTINGS("TM_ALGO=destm"));
  const child_result again = run_self("print_what_rows_gave", SETTINGS("TM_ALGO=destm"));
  EXPECT_EXIT(first, 0);
  EXPECT_CONTAINS(again.out, first.out);
}

TEST(rows_draw_no_report_from_the_checks) {
  const child_result child =
      run_self("print_what_rows_gave", SETTINGS("TM_CHECK=1", "WHOLE_ROWS=1"));
  EXPECT_EXIT(child, 0);
  EXPECT_THAT(!strstr(child.err, "TM_CHECK"), "%.1500s", child.err);
}

static volatile int negative = -1;

SCENARIO(reduce_a_negative_count) { TM_RDX_N(cells, singles, negative, TM_ADD); }

TEST(a_negative_count_is_refused) {
  const child_result child = run_self("reduce_a_negative_count", NULL);
  expect_misuse(&child, "TM_RDX_N has a count of -1");
}
