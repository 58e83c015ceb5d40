/* Transactions before main, after it, and while a thread is being destroyed. */
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include <tm/tm.h>

#include "ledger.h"

TEST_CASE("lifetimes", "");

static long steps;

static void take_step(void) {
  volatile int attempts = 0;
  TM_BEGIN();
  TM_WRITE(steps, TM_READ(steps) + 1);
  TM_FREE(TM_MALLOC(1));
  if (++attempts == 1) TM_RESTART();
  TM_END();
}

/* ---- Around main. 101 is the first priority that a program may use. ---- */

static bool is_around_main(void) { return getenv("AROUND_MAIN") != NULL; }

__attribute__((constructor(101))) static void before_main(void) {
  if (!is_around_main()) return;
  take_step();
  atexit(take_step);
}

__attribute__((destructor(101))) static void after_main(void) {
  if (!is_around_main()) return;
  take_step();
  printf("%ld steps\n", steps);
}

SCENARIO(start_and_shut_down) {
  TM_STARTUP(1);
  take_step();
  TM_SHUTDOWN();
}

TEST(static_constructors_and_destructors_run_transactions) {
  const child_result child =
      run_self("start_and_shut_down", SETTINGS("AROUND_MAIN=1", "TM_STATS=json"));
  EXPECT_EXIT(child, EXIT_SUCCESS);
  EXPECT_CONTAINS(child.out, "4 steps");
  EXPECT_CONTAINS(child.err, "\"commits\":4,");
}

static void exit_or_trade(const test_thread* self) {
  static const test_flag never;
  if (self->id != 0) trade_until(self, &never);
  while (audit() < 100) let_others_run();
  exit(EXIT_SUCCESS);
}

SCENARIO(exit_among_traders) { run_plain_threads(3, exit_or_trade, NULL); }

TEST(a_process_exits_while_other_threads_run_transactions) {
  const child_result child =
      run_self("exit_among_traders", SETTINGS("AROUND_MAIN=1", "TM_STATS=json"));
  EXPECT_EXIT(child, EXIT_SUCCESS);
  EXPECT_CONTAINS(child.out, "3 steps");
}

/* ---- Thread destructors, which run before and after libtm's own ---- */

/* What C++ calls for a thread_local object. */
int __cxa_thread_atexit_impl(void (*destructor)(void*), void* object, void* module);
extern void* __dso_handle;

/* ThreadSanitizer forgets a thread in the last round, and libtm's destructor needs one before. */
static long rounds(void) { return PTHREAD_DESTRUCTOR_ITERATIONS - (is_instrumented() ? 2 : 0); }

static pthread_key_t keys[2];
static _Thread_local long rounds_seen[2];

static void destroy_key(void* key) {
  take_step();
  const ptrdiff_t index = (pthread_key_t*)key - keys;
  if (++rounds_seen[index] < rounds()) pthread_setspecific(keys[index], key);
}

static void destroy_object(void* unused) {
  (void)unused;
  take_step();
}

static void set_destructors(const test_thread* self) {
  (void)self;
  for (int i = 0; i < LENGTH_OF(keys); i++) pthread_setspecific(keys[i], &keys[i]);
  __cxa_thread_atexit_impl(destroy_object, NULL, &__dso_handle);
}

LOOP_TEST(thread_destructors_run_transactions, 2) {
  enum { THREADS = 4, TEAMS = 3 };
  require(pthread_key_create(&keys[0], destroy_key) == 0, "pthread_key_create");
  TM_STARTUP(); /* which creates libtm's key */
  require(pthread_key_create(&keys[1], destroy_key) == 0, "pthread_key_create");
  for (int i = 0; i < TEAMS; i++) {
    (_i == 0 ? run_threads : run_plain_threads)(THREADS, set_destructors, NULL);
  }
  TM_QUIESCE();
  EXPECT_EQ(steps, TEAMS * THREADS * (1 + LENGTH_OF(keys) * rounds()));
}
