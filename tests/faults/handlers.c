/* Transactions in a signal handler that runs while its thread is outside any. */
#include <signal.h>

#include <tm/tm.h>

#include "support/suite.h"

/* A transaction may allocate, which ThreadSanitizer forbids in any handler. */
TEST_CASE("handlers", "busy-handlers");

static long handled;

static void transact_in_handler(int signal_number) {
  (void)signal_number;
  volatile int attempts = 0;
  TM_BEGIN();
  TM_WRITE(handled, TM_READ(handled) + 1);
  if (++attempts < 3) TM_RESTART();
  TM_END();
}

LOOP_TEST(a_handler_may_run_a_transaction_on_either_stack, 2) {
  static char other_stack[1 << 18];
  const stack_t stack = {.ss_sp = other_stack, .ss_size = sizeof other_stack};
  require(sigaltstack(&stack, NULL) == 0, "sigaltstack");
  const struct sigaction action = {.sa_handler = transact_in_handler,
                                   .sa_flags = _i == 0 ? 0 : SA_ONSTACK};
  require(sigaction(SIGUSR1, &action, NULL) == 0, "sigaction");
  TM_WRITE(handled, 10);
  raise(SIGUSR1);
  raise(SIGUSR1);
  EXPECT_EQ(TM_READ(handled), 12);
}
