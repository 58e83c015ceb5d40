/* tm_on_commit and tm_on_abort. */
#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("callbacks", "semantics");

static __thread char calls[32];

/* Keeps the latest calls, since an engine may add attempts of its own. */
static void note(void* letter) {
  if (strlen(calls) == sizeof calls - 1) memmove(calls, calls + 1, sizeof calls - 1);
  calls[strlen(calls)] = *(const char*)letter;
}

static void forget_calls(void) { memset(calls, 0, sizeof calls); }

#define EXPECT_CALLS(expected) \
  EXPECT_THAT(strcmp(calls, expected) == 0, "calls were \"%s\", not \"%s\"", calls, expected)

EACH_THREAD_TEST(commit_actions_run_once_in_order_after_the_outermost_commit) {
  volatile int attempts = 0;
  TM_BEGIN();
  tm_on_commit(note, "a");
  TM_BEGIN();
  tm_on_commit(note, "b");
  TM_END();
  tm_on_commit(note, "c");
  EXPECT_CALLS("");
  if (++attempts < 3) TM_RESTART();
  TM_END();
  EXPECT_CALLS("abc");
  TM_BEGIN();
  TM_END();
  EXPECT_CALLS("abc");
}

EACH_THREAD_TEST(abort_actions_run_latest_first) {
  if (TM_TRY()) {
    forget_calls();
    tm_on_abort(note, "a");
    tm_on_commit(note, "x");
    tm_on_abort(note, "b");
    TM_CANCEL();
  }
  EXPECT_CALLS("ba");
}

static void count_down(void* counter) { --*(volatile int*)counter; }

EACH_THREAD_TEST(an_abort_action_runs_once_for_each_failed_attempt_only) {
  volatile int registered = 0;
  volatile int attempts = 0;
  TM_BEGIN();
  tm_on_abort(count_down, (void*)&registered);
  registered++;
  if (++attempts < 4) TM_RESTART();
  TM_END();
  if (TM_TRY()) TM_CANCEL();
  EXPECT_EQ(registered, 1);
}

EACH_THREAD_TEST(an_inner_cancel_settles_only_its_own_actions) {
  TM_BEGIN();
  forget_calls();
  tm_on_commit(note, "c");
  tm_on_abort(note, "x");
  if (TM_TRY()) {
    tm_on_commit(note, "y");
    tm_on_abort(note, "a");
    TM_CANCEL();
  }
  EXPECT_CALLS("a");
  TM_END();
  EXPECT_CALLS("ac");
}

static void double_in_a_transaction(void* x) {
  EXPECT(!tm_in_transaction() && *(long*)x == 21);
  TM_BEGIN();
  TM_RDX(*(long*)x, 2, TM_MUL);
  for (int i = 0; i < 3; i++) tm_on_commit(note, "i");
  TM_END();
}

EACH_THREAD_TEST(a_commit_action_sees_the_commit_and_may_run_transactions) {
  long x = 0;
  TM_BEGIN();
  TM_WRITE(x, 21);
  tm_on_commit(double_in_a_transaction, &x);
  tm_on_commit(note, "o");
  TM_END();
  EXPECT_EQ(x, 42);
  EXPECT_CALLS("iiio");
}

EACH_THREAD_TEST(thousands_of_actions_all_run) {
  volatile int left = 5000;
  TM_BEGIN();
  for (int i = 0; i < 5000; i++) tm_on_commit(count_down, (void*)&left);
  TM_END();
  EXPECT_EQ(left, 0);
}

TEST(outside_a_transaction_only_a_commit_action_runs) {
  tm_on_abort(note, "x");
  tm_on_commit(note, "c");
  EXPECT_CALLS("c");
  if (TM_TRY()) TM_CANCEL();
  EXPECT_CALLS("c");
}
