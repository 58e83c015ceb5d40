/* The limit on threads that are registered at once. Many systems allow fewer live threads than
 * that, so these exit, and keep their places by entering after libtm's last key destructor. */
#include <limits.h>
#include <pthread.h>
#include <stdlib.h>

#include <tm/tm.h>

#include "support/suite.h"

/* ThreadSanitizer forgets a thread in that round, and an emulator starts threads slowly. */
TEST_CASE("thread limit", "native");

enum { MOST_THREADS = 8192 };

static pthread_key_t key;

static void enter_in_the_last_round(void* value) {
  static _Thread_local int rounds;
  if (++rounds < PTHREAD_DESTRUCTOR_ITERATIONS) {
    pthread_setspecific(key, value);
  } else {
    TM_THREAD_ENTER();
  }
}

static void set_key(const test_thread* self) {
  (void)self;
  pthread_setspecific(key, &key);
}

static void fill_places(int count) {
  for (int i = 0; i < count; i++) run_plain_threads(1, set_key, NULL);
}

static void exceed_the_limit(void* word) {
  TM_STARTUP(); /* which creates libtm's key, so that its destructor runs first */
  require(pthread_key_create(&key, enter_in_the_last_round) == 0, "pthread_key_create");
  fill_places(MOST_THREADS - 1);
  TM_WRITE(*(long*)word, 1); /* in the last place, which it then leaves to another thread */
  TM_THREAD_EXIT();
  fill_places(1);
  ++*(long*)word;
  TM_WRITE(*(long*)word, 3);
}

TEST(the_last_place_works_and_one_thread_more_is_refused) {
  /* It is slow, and all engines share the registry. */
  SKIP_UNLESS(engine_is("auto") && !getenv("TM_AUTO_MODE"));
  long* word = map_shared(sizeof *word);
  const child_result child = run_forked(exceed_the_limit, word);
  expect_misuse(&child, "more than 8192 threads");
  EXPECT_CONTAINS(child.err, "TM_THREAD_EXIT");
  EXPECT_EQ(*word, 2);
}
