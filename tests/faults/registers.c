/* A rollback restores every register that a function must preserve for its caller. */
#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("registers", "");

typedef double vector __attribute__((vector_size(16)));

/* More of each kind than any of the CPUs has callee-saved registers. */
#define FIVE(action, n) action(n##0) action(n##1) action(n##2) action(n##3) action(n##4)
#define TWENTY(action) FIVE(action, 1) FIVE(action, 2) FIVE(action, 3) FIVE(action, 4)

#define LOAD(n)                      \
  const long whole##n = source * n;  \
  const double real##n = source * n; \
  const vector pair##n = {source, source * n};
#define CHECK(n)                                                                    \
  EXPECT(whole##n == source * n && real##n == source * n && pair##n[0] == source && \
         pair##n[1] == source * n);

/* The compiler keeps as many of the values as it can in registers across the call. */
__attribute__((noinline)) static void hold_values_across(void (*volatile call)(void), long seed) {
  const volatile long source = seed;
  TWENTY(LOAD)
  call();
  TWENTY(CHECK)
}

static void restart(void) { TM_RESTART(); }
static void cancel(void) { TM_CANCEL(); }

static void roll_back_from_other_values(void) {
  static int attempts;
  TM_BEGIN();
  if (++attempts == 1) hold_values_across(restart, 3);
  if (TM_TRY()) hold_values_across(cancel, 5);
  TM_END();
}

static void cancel_from_other_values(void) {
  if (TM_TRY()) hold_values_across(cancel, 7);
}

TEST(a_rollback_restores_the_registers_of_callers) {
  hold_values_across(roll_back_from_other_values, 1);
  hold_values_across(cancel_from_other_values, 2);
}
