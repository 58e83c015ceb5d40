#include <errno.h>

#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("mutex", "htm");

static tm_mutex_t mutex = TM_MUTEX_INITIALIZER;
static volatile long counter;

static void count(const test_thread* self) {
  (void)self;
  for (long i = scaled(20000); i > 0; i--) {
    tm_mutex_lock(&mutex);
    counter++;
    tm_mutex_unlock(&mutex);
  }
}

THREADS_TEST(it_excludes) {
  run_plain_threads(threads, count, NULL);
  EXPECT_EQ(counter, threads * scaled(20000));
}

TEST(trylock_fails_while_it_is_held) {
  tm_mutex_t own;
  memset(&own, 0xff, sizeof own);
  tm_mutex_init(&own);
  tm_mutex_lock(&own);
  EXPECT_EQ(tm_mutex_trylock(&own), EBUSY);
  tm_mutex_unlock(&own);
  EXPECT_EQ(tm_mutex_trylock(&own), 0);
  tm_mutex_unlock(&own);
  tm_mutex_destroy(&own);
}

static const char* const misuses[] = {"not locked", "of a locked mutex", "inside a transaction"};

static void commit_misuse(void* which) {
  if (which == misuses[0]) tm_mutex_unlock(&mutex);
  if (which == misuses[2]) TM_BEGIN();
  tm_mutex_lock(&mutex);
  tm_mutex_destroy(&mutex);
}

LOOP_TEST(misuse_is_reported, LENGTH_OF(misuses)) {
  const child_result child = run_forked(commit_misuse, (void*)misuses[_i]);
  expect_misuse(&child, misuses[_i]);
}
