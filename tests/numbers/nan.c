/* TM_MIN and TM_MAX skip a NaN operand wherever it comes. */
#include <math.h>

#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("nan", "");

typedef struct __attribute__((packed, aligned(8))) extremes {
  double highest;
  float lowest;
  char gap;
  double misaligned;
} extremes;

static void offer(extremes* to, double operand) {
  TM_RDX(to->highest, operand, TM_MAX);
  TM_RDX(to->lowest, -operand, TM_MIN);
  TM_RDX(to->misaligned, operand, TM_MAX);
}

static void offer_all(extremes* to, int nan_at) {
  for (int i = 0; i < 3; i++) offer(to, i == nan_at ? NAN : 9 - i);
}

static bool holds(const extremes* found, double peak) {
  return TM_READ(found->highest) == peak && TM_READ(found->lowest) == -peak &&
         TM_READ(found->misaligned) == peak;
}

__attribute__((noinline)) static bool holds_in_a_frame(int nan_at, double peak) {
  extremes local = {0};
  offer_all(&local, nan_at);
  return holds(&local, peak);
}

LOOP_TEST(alone_and_in_a_transaction_split_or_not, 6) {
  static extremes lone, committed, read_early;
  const int nan_at = _i % 3;
  const double peak = nan_at == 0 ? 8 : 9;
  if (_i >= 3) {
    TM_SPLIT((double*)(void*)&lone, 1, TM_MAX);
    TM_SPLIT((double*)(void*)&committed, 1, TM_MAX);
  }
  offer_all(&lone, nan_at);
  TM_BEGIN();
  offer_all(&committed, nan_at);
  TM_END();
  TM_BEGIN();
  offer_all(&read_early, nan_at);
  EXPECT(holds(&read_early, peak));
  EXPECT(holds_in_a_frame(nan_at, peak));
  TM_END();
  EXPECT(holds(&lone, peak) && holds(&committed, peak));
}

TEST(a_cancel_brings_a_pending_nan_back) {
  static extremes found;
  TM_BEGIN();
  offer(&found, NAN);
  if (TM_TRY()) {
    offer(&found, 7);
    TM_CANCEL();
  }
  offer(&found, 5);
  TM_END();
  EXPECT(holds(&found, 5));
}

static void offer_sample(int64_t i, void* found) { offer(found, i % 4 == 0 ? NAN : (double)i); }

TEST(also_at_the_start_of_each_chunk) {
  static extremes found;
  tm_parallel_threads(2);
  tm_parallel_for(0, 400, 4, offer_sample, &found);
  EXPECT(holds(&found, 399));
}

TEST(a_location_that_is_nan_stays_so) {
  static double peak = NAN;
  TM_BEGIN();
  TM_RDX(peak, NAN, TM_MAX);
  TM_RDX(peak, 1, TM_MAX);
  TM_END();
  EXPECT(isnan(peak));
}
