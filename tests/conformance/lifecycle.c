/* Start-up, shutdown, thread registration and tm_stat. */
#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("lifecycle", "semantics");

enum { ROUNDS = 50 };

static long counter;

static void count(const test_thread* self) {
  (void)self;
  for (int i = 0; i < ROUNDS; i++) {
    TM_BEGIN();
    TM_BEGIN();
    TM_WRITE(counter, TM_READ(counter) + 1);
    TM_END();
    TM_END();
  }
}

THREADS_TEST(a_program_needs_no_set_up) {
  run_plain_threads(threads, count, NULL);
  run_plain_threads(threads, count, NULL);
  EXPECT_EQ(counter, 2 * threads * ROUNDS);
  EXPECT_EQ(tm_stat("commits"), counter);
}

THREADS_TEST(start_up_and_shutdown_may_be_repeated) {
  for (int i = 0; i < 5; i++) run_threads(threads, count, NULL);
  EXPECT_EQ(counter, 5 * threads * ROUNDS);
  EXPECT_EQ(tm_stat("commits"), counter);
}

TEST(set_up_arguments_are_optional_and_a_thread_may_enter_again) {
  for (int i = 0; i < 3; i++) {
    TM_STARTUP();
    TM_THREAD_ENTER();
    count(NULL);
    TM_THREAD_EXIT();
    TM_THREAD_ENTER();
    count(NULL);
    TM_THREAD_EXIT();
    TM_SHUTDOWN();
  }
  count(NULL);
  EXPECT_EQ(counter, 7 * ROUNDS);
}

static void use_first(const test_thread* self) {
  char byte = 1;
  const int use = *(int*)self->shared;
  if (use == 0) byte = (char)(TM_READ(byte) + 1);
  if (use == 1) TM_WRITE(byte, 2);
  if (use == 2) TM_RDX(byte, 1, TM_ADD);
  if (use == 3) TM_LOCAL_WRITE(byte, 2);
  if (use == 4) tm_write_bytes(&byte, "\2", 1);
  if (use == 5) tm_read_bytes(&byte, "\2", 1);
  if (use == 6) TM_FREE(TM_MALLOC(1));
  if (use == 7) TM_QUIESCE();
  if (use == 8) TM_THREAD_EXIT();
  EXPECT(byte == (use < 6 ? 2 : 1) && !tm_in_transaction());
}

TEST(anything_may_be_the_first_use_of_a_thread) {
  for (int use = 0; use <= 8; use++) run_plain_threads(1, use_first, &use);
}

TEST(totals_include_running_threads) {
  EXPECT(tm_stat("commits") == 0 && tm_stat("aborts") == 0);
  volatile int attempts = 0;
  TM_BEGIN();
  if (++attempts < 4) TM_RESTART();
  TM_END();
  TM_BEGIN_RO();
  TM_END();
  TM_WRITE(counter, 1);
  EXPECT_EQ(tm_stat("commits"), 3);
  EXPECT(tm_stat("aborts") >= 3);
  EXPECT_EQ(tm_stat("no such total"), 0);
}
