/* The version clock wraps around every few commits. */
#include <stdio.h>
#include <stdlib.h>

#include <tm/tm.h>

#include "ledger.h"

TEST_CASE("clock wrap", "");

enum { THREADS = 4 };

static long last_position;

static long rounds(void) { return 10 + scaled(40); }

static void trade_in_and_out_of_order(const test_thread* self) {
  for (long round = 0; round < rounds(); round++) {
    trade(self, 10);
    const long position = round * self->count + self->id + 1;
    TM_BEGIN_ORD(position);
    const long previous = TM_READ(last_position);
    TM_WRITE(last_position, previous == position - 1 ? position : -1);
    TM_END();
  }
}

SCENARIO(wrapping_clock) {
  run_threads(THREADS, trade_in_and_out_of_order, NULL);
  EXPECT_EQ(audit(), THREADS * rounds() * 10);
  EXPECT_EQ(last_position, THREADS * rounds());
  if (tm_stat("clock_wraps") > 0) puts("wrapped");
}

TEST(transactions_run_across_wrap_arounds) {
  const bool is_auto = engine_is("auto");
  const child_result child = run_self(
      "wrapping_clock", SETTINGS("TM_CLOCK_LIMIT=16", is_auto ? "TM_AUTO_MODE=random" : NULL));
  EXPECT_EXIT(child, EXIT_SUCCESS);
  /* An engine with no lock table says that it ignores the setting. */
  const bool has_clock = !strstr(child.err, "TM_CLOCK_LIMIT") && !engine_has(LOCKS_TO_READ);
  SKIP_UNLESS(has_clock);
  EXPECT_CONTAINS(child.out, "wrapped");
}
