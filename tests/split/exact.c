/* TM_SPLIT_EXACT gives the exact sum, rounded once. */
#include <float.h>
#include <math.h>

#include "splitting.h"

TEST_CASE("exact", "");

static double sum_of(double start, const double* operands, int count, int first) {
  static double sum;
  sum = start;
  TM_SPLIT_EXACT(&sum, 1);
  for (int i = 0; i < count; i++) TM_RDX(sum, operands[(first + i) % count], TM_ADD);
  TM_MERGE(&sum);
  return sum;
}

static const struct {
  double expected, start, operands[6];
} cases[] = {
    {1, 1e100, {1, -1e100}},
    {0x1p-1074, -1, {1e300, 1e100, 1, 0x1p-1074, -1e300, -1e100}},
    {1, 1, {0x1p-53}},                     /* a tie goes to even */
    {1 + 0x1p-52, 1, {0x1p-53, 0x1p-900}}, /* just over it */
    {-1 - 0x1p-52, -1, {-0x1p-53, -0x1p-900, 0x1p-300, -0x1p-300}},
    {1, 1, {0x1p-53, -0x1p-900}},
    {DBL_MAX, DBL_MAX, {DBL_MAX, DBL_MAX, -DBL_MAX, -DBL_MAX}},
    {INFINITY, DBL_MAX, {DBL_MAX, 1}},
    {-INFINITY, 1, {-INFINITY, DBL_MAX, DBL_MAX}},
    {NAN, INFINITY, {1, -INFINITY}},
    {NAN, 0, {1, NAN, INFINITY}},
    {0.0, -0.0, {1, -1}},
    {-0.0, -0.0, {-0.0, -0.0, -0.0, -0.0, -0.0, -0.0}},
};

LOOP_TEST(hard_sums_come_out_right_in_any_order, LENGTH_OF(cases)) {
  const double expected = cases[_i].expected;
  for (int first = 0; first < 6; first++) {
    const double sum = sum_of(cases[_i].start, cases[_i].operands, 6, first);
    EXPECT_THAT(tm_bits_at(&sum, 8) == tm_bits_at(&expected, 8), "%a, not %a", sum, expected);
  }
}

enum { CELLS = 300, OPERANDS = 6000 };
static double doubles[CELLS];
static float floats[CELLS];

/* Of up to 24 bits, within 2^-50 to 2^50, so that 128 bits hold every sum. */
static __int128 scaled_operand(uint64_t i) {
  const uint64_t bits = next_random(&i);
  return ((int32_t)bits >> 8) * ((__int128)1 << (bits >> 32) % 76);
}

static void add_share(const test_thread* self) {
  for (int i = self->id; i < OPERANDS; i += self->count) {
    const double operand = (double)scaled_operand(i) * 0x1p-50;
    const double huge = i % 7 == 0 ? ldexp(1, 200 + i % 800) : 0;
    TM_RDX(doubles[i % CELLS], huge, TM_ADD);
    TM_RDX(doubles[i % CELLS], operand, TM_ADD);
    if (i % 500 == 0) (void)TM_READ(doubles[i % CELLS]);
    if (i % 50 == 0 && TM_TRY()) {
      TM_RDX(doubles[i % CELLS], i % 100 ? 0x1p-999 : NAN, TM_ADD);
      TM_WRITE(floats[i % CELLS], 0);
      TM_CANCEL();
    }
    TM_RDX(doubles[i % CELLS], -huge, TM_ADD);
    TM_RDX(floats[i % CELLS], (float)operand, TM_ADD);
  }
}

THREADS_TEST(the_bits_do_not_depend_on_the_threads) {
  TM_SPLIT_EXACT(doubles, CELLS);
  TM_SPLIT_EXACT(floats, CELLS);
  run_threads(threads, add_share, NULL);
  TM_MERGE(doubles);
  TM_MERGE(floats);
  for (int cell = 0; cell < CELLS; cell++) {
    __int128 total = 0;
    for (int i = cell; i < OPERANDS; i += CELLS) total += scaled_operand(i);
    EXPECT_FLOAT_EQ(doubles[cell], (double)total * 0x1p-50);
    EXPECT_FLOAT_EQ(floats[cell], (float)total * 0x1p-50F);
  }
}

TEST(a_write_starts_the_sum_afresh) {
  TM_SPLIT_EXACT(doubles, 1);
  TM_RDX(doubles[0], 3, TM_ADD);
  TM_RDX(doubles[0], INFINITY, TM_ADD);
  EXPECT(isinf(TM_READ(doubles[0])));
  TM_WRITE(doubles[0], 1);
  TM_RDX(doubles[0], 2, TM_ADD);
  TM_MERGE(doubles);
  EXPECT_FLOAT_EQ(doubles[0], 3);
}

/* More blocks than a thread keeps for its next split, while another array holds on to one. */
TEST(large_splits_in_succession_reuse_and_return_their_blocks) {
  enum { STEP = 128, LARGE = 5500 * STEP };
  static double large[LARGE];
  TM_SPLIT_EXACT(doubles, 1);
  for (int round = 0; round < 2; round++) {
    TM_SPLIT_EXACT(large, LARGE);
    for (int k = 0; k < LARGE; k += STEP) TM_RDX(large[k], k, TM_ADD);
    TM_RDX(doubles[0], 1, TM_ADD);
    TM_MERGE(large);
  }
  TM_MERGE(doubles);
  for (int k = 0; k < LARGE; k += STEP) EXPECT_FLOAT_EQ(large[k], 2 * k);
  EXPECT_FLOAT_EQ(doubles[0], 2);
}
