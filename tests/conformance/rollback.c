/* Nesting, TM_RESTART, TM_TRY and TM_CANCEL, the read-only hint and local writes. Any transaction
 * may rerun of its own accord, so the tests count on at least so many attempts, never exactly. */
#include <stdlib.h>

#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("rollback", "semantics");

EACH_THREAD_TEST(restart_undoes_every_kind_of_store) {
  long written = 1;
  long reduced = 1;
  double real = 1;
  long local = 1;
  volatile int attempts = 0;
  TM_BEGIN();
  EXPECT(TM_READ(written) == 1 && local == 1);
  TM_WRITE(written, 2);
  TM_WRITE(written, 3);
  TM_RDX(reduced, 10, TM_ADD);
  TM_RDX(real, 10, TM_ADD);
  TM_LOCAL_WRITE(local, 2);
  TM_LOCAL_WRITE(local, 3);
  if (++attempts < 4) TM_RESTART();
  TM_END();
  EXPECT(written == 3 && reduced == 11 && real == 11 && local == 3 && attempts >= 4);
}

/* Enough restarts to reach any mode that an engine keeps for starving transactions. */
EACH_THREAD_TEST(restart_works_however_often_it_is_called) {
  long x = 0;
  volatile int attempts = 0;
  TM_BEGIN();
  TM_WRITE(x, TM_READ(x) + 1);
  if (++attempts < 150) TM_RESTART();
  TM_END();
  EXPECT_EQ(x, 1);
}

static void increment(long* x) {
  TM_BEGIN();
  TM_WRITE(*x, TM_READ(*x) + 1);
  TM_END();
}

EACH_THREAD_TEST(an_inner_end_commits_nothing) {
  long x = 0;
  if (TM_TRY()) {
    increment(&x);
    EXPECT(tm_in_transaction() && TM_READ(x) == 1);
    TM_CANCEL();
  }
  EXPECT(!tm_in_transaction() && x == 0);
}

EACH_THREAD_TEST(restart_returns_to_the_outermost_begin) {
  long x = 0;
  volatile int outer_attempts = 0;
  TM_BEGIN();
  outer_attempts++;
  increment(&x);
  TM_BEGIN();
  if (TM_TRY()) {
    if (outer_attempts < 3) TM_RESTART();
    TM_END();
  } else {
    EXPECT_THAT(false, "a restart took the else branch");
  }
  TM_END();
  TM_END();
  EXPECT(x == 1 && !tm_in_transaction());
}

EACH_THREAD_TEST(cancel_undoes_every_kind_of_store_and_takes_the_else_branch) {
  long x[3] = {1, 1, 1};
  volatile bool cancelled = false;
  if (TM_TRY()) {
    TM_WRITE(x[0], 2);
    TM_RDX(x[1], 2, TM_MUL);
    TM_LOCAL_WRITE(x[2], 2);
    TM_BEGIN();
    TM_CANCEL();
  } else {
    cancelled = true;
  }
  EXPECT(cancelled && !tm_in_transaction());
  increment(&x[0]);
  EXPECT(x[0] == 2 && x[1] == 1 && x[2] == 1);
}

EACH_THREAD_TEST(an_inner_cancel_keeps_what_the_outer_transaction_did) {
  struct {
    long written, reduced, overwritten, local, fresh;
    char bytes[2];
  } x = {0};
  TM_BEGIN();
  TM_WRITE(x.written, 1);
  TM_RDX(x.reduced, 1, TM_ADD);
  TM_RDX(x.overwritten, 1, TM_ADD);
  TM_LOCAL_WRITE(x.local, 1);
  TM_WRITE(x.bytes[0], 1);
  if (TM_TRY()) {
    TM_WRITE(x.written, 2);
    TM_RDX(x.reduced, 2, TM_ADD);
    TM_WRITE(x.overwritten, 2);
    TM_LOCAL_WRITE(x.local, 2);
    TM_WRITE(x.fresh, 2);
    TM_WRITE(x.bytes[1], 2);
    TM_CANCEL();
  }
  EXPECT(tm_in_transaction() && TM_READ(x.written) == 1 && TM_READ(x.fresh) == 0 && x.local == 1);
  TM_END();
  EXPECT(x.written == 1 && x.reduced == 1 && x.overwritten == 1 && x.local == 1 && x.fresh == 0);
  EXPECT(x.bytes[0] == 1 && x.bytes[1] == 0);
}

EACH_THREAD_TEST(an_outer_cancel_undoes_a_finished_inner_try) {
  long x = 0;
  if (TM_TRY()) {
    if (TM_TRY()) {
      TM_WRITE(x, 1);
      TM_END();
    } else {
      EXPECT_THAT(false, "the cancel went to a finished TM_TRY");
    }
    TM_CANCEL();
  }
  EXPECT(x == 0 && !tm_in_transaction());
}

static void try_at_depth(long* x, int depth, int cancelled_depth) {
  if (depth == 40) return;
  if (TM_TRY()) {
    TM_WRITE(*x, TM_READ(*x) + 1);
    try_at_depth(x, depth + 1, cancelled_depth);
    if (depth == cancelled_depth) TM_CANCEL();
    TM_END();
  }
}

EACH_THREAD_TEST(cancel_goes_to_the_innermost_open_try) {
  for (int cancelled_depth = 0; cancelled_depth <= 40; cancelled_depth += 5) {
    long x = 0;
    try_at_depth(&x, 0, cancelled_depth);
    EXPECT_EQ(x, cancelled_depth);
  }
}

LOOP_TEST(a_read_only_transaction_may_store_after_all, 5) {
  long x = 1;
  long local = 0;
  TM_BEGIN_RO();
  TM_LOCAL_WRITE(local, local + TM_READ(x));
  if (_i == 0) TM_WRITE(x, 2);
  if (_i == 1) TM_RDX(x, 1, TM_ADD);
  if (_i == 2) tm_write_bytes(&x, &(long){2}, sizeof x);
  if (_i == 3) increment(&x);
  if (_i == 4 && TM_TRY()) {
    TM_WRITE(x, 2);
    TM_END();
  }
  EXPECT_EQ(TM_READ(x), 2);
  TM_END();
  EXPECT(x == 2 && local == 1);
}

EACH_THREAD_TEST(an_inner_read_only_hint_still_sees_the_outer_writes) {
  long x = 0;
  TM_BEGIN();
  TM_WRITE(x, 1);
  TM_BEGIN(1);
  EXPECT_EQ(TM_READ(x), 1);
  TM_RDX(x, 1, TM_ADD);
  TM_END();
  TM_END();
  EXPECT_EQ(x, 2);
}

EACH_THREAD_TEST(local_writes_to_the_heap_are_undone_and_committed_ones_stay) {
  enum { COUNT = 3000 };
  int* values = calloc(COUNT, sizeof *values);
  TM_BEGIN();
  TM_LOCAL_WRITE(values[0], 7);
  TM_END();
  if (TM_TRY()) {
    for (int i = 0; i < 2 * COUNT; i++) TM_LOCAL_WRITE(values[i % COUNT], i + 1);
    TM_CANCEL();
  }
  for (int i = 0; i < COUNT; i++) EXPECT_EQ(values[i], i == 0 ? 7 : 0);
  free(values);
}

__attribute__((noinline)) static long sum_across_restarts(long a, long b, double c) {
  const long product = a * b;
  const double half = c / 2;
  volatile int attempts = 0;
  TM_BEGIN();
  if (++attempts < 3) TM_RESTART();
  TM_END();
  return product + (long)half;
}

EACH_THREAD_TEST(a_rollback_keeps_the_registers_of_callers) {
  long sums[3] = {0};
  double real = 0;
  for (long i = 1; i <= 10; i++) {
    const long result = sum_across_restarts(i, self->count, 2.0 * i);
    sums[0] += result;
    sums[1] += i * i;
    sums[2] ^= i;
    real += 0.5 * i;
  }
  EXPECT(sums[0] == 55L * (self->count + 1) && sums[1] == 385 && sums[2] == 11 && real == 27.5);
}
