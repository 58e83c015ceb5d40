/* An exact sum raises only the floating-point exceptions that its result deserves. */
#include <fenv.h>
#include <float.h>
#include <math.h>

#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("exact", "");

static const struct {
  double expected, start, operands[4];
} sums[] = {
    {INFINITY, INFINITY, {1, 2}},
    {-INFINITY, 1, {1, -INFINITY, 2, -INFINITY}},
    {INFINITY, -DBL_MAX, {1, -DBL_MAX, -DBL_MAX, INFINITY}},
    {NAN, 1, {1, NAN, INFINITY}},
    {NAN, NAN, {1}},
    {1, 1, {DBL_MAX, DBL_MAX, -DBL_MAX, -DBL_MAX}},
    {DBL_MAX, DBL_MAX, {0, DBL_MAX, -DBL_MAX}},
    {0x1p-1000, 0x1p-1000, {0x1p-1074, 0x1p-600, -0x1p-1074, -0x1p-600}},
    {0x1p513, 0x1p512, {0x1p511, 0x1p511}},
};

static double sum;

static void add_all(const double* operands) {
  for (int i = 0; i < 4; i++) TM_RDX(sum, operands[i], TM_ADD);
}

LOOP_TEST(no_exception_is_spurious, 2 * LENGTH_OF(sums)) {
  const double expected = sums[_i / 2].expected;
  sum = sums[_i / 2].start;
  feclearexcept(FE_ALL_EXCEPT);
  TM_SPLIT_EXACT(&sum, 1);
  if (_i % 2 == 0) {
    add_all(sums[_i / 2].operands);
  } else {
    TM_BEGIN();
    add_all(sums[_i / 2].operands);
    TM_END();
  }
  const double read = TM_READ(sum);
  TM_MERGE(&sum);
  EXPECT_EQ(fetestexcept(FE_ALL_EXCEPT & ~FE_INEXACT), 0);
  EXPECT(isnan(expected) ? isnan(sum) && isnan(read) : sum == expected && read == expected);
}

TEST(nor_for_floats) {
  static float small[2] = {FLT_MAX, INFINITY};
  feclearexcept(FE_ALL_EXCEPT);
  TM_SPLIT_EXACT(small, 2);
  for (int i = 0; i < 8; i++) TM_RDX(small[i % 2], i < 4 ? FLT_MAX : -FLT_MAX, TM_ADD);
  TM_MERGE(small);
  EXPECT_EQ(fetestexcept(FE_ALL_EXCEPT & ~FE_INEXACT), 0);
  EXPECT(small[0] == FLT_MAX && small[1] == INFINITY);
}

TEST(the_sign_of_zero_depends_only_on_what_was_committed) {
  sum = -0.0;
  TM_SPLIT_EXACT(&sum, 1);
  if (TM_TRY()) {
    TM_RDX(sum, DBL_MAX, TM_ADD);
    TM_CANCEL();
  }
  EXPECT(signbit(TM_READ(sum)));
  TM_RDX(sum, DBL_MAX, TM_ADD);
  TM_RDX(sum, -DBL_MAX, TM_ADD);
  TM_MERGE(&sum);
  EXPECT(sum == 0 && !signbit(sum));
}
