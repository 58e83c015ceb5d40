/* Very many threads, and threads and runtimes that come and go. */
#include <pthread.h>
#include <stdlib.h>

#include <tm/tm.h>

#include "ledger.h"

TEST_CASE("threads", "");

/* A leak of one descriptor or one log each time would be several times this. */
enum { GROWTH_ALLOWED = 3 << 20 };

static void expect_little_growth_since(long resident) {
  const long growth = memory_bytes("RssAnon") - resident;
  EXPECT_THAT(is_instrumented() || growth < GROWTH_ALLOWED, "grew by %ld bytes", growth);
}

static void live_briefly(const test_thread* self) {
  trade(self, 1);
  TM_BEGIN();
  TM_FREE(memset(TM_MALLOC(1024), 1, 1024));
  TM_END();
}

/* More than may be registered at once, so each must give its descriptor back unasked. */
TEST(ten_thousand_threads_come_and_go) {
  enum { AT_ONCE = 8 };
  const long rounds = scaled(10000 / AT_ONCE);
  run_plain_threads(AT_ONCE, live_briefly, NULL);
  const long resident = memory_bytes("RssAnon");
  for (long i = 1; i < rounds; i++) run_plain_threads(AT_ONCE, live_briefly, NULL);
  EXPECT_EQ(audit(), rounds * AT_ONCE);
  expect_little_growth_since(resident);
}

enum { CROWD = 256 };

static long last_position;

static void join_crowd(const test_thread* self) {
  trade(self, scaled(8));
  TM_BARRIER();
  TM_BEGIN_ORD(self->id + 1);
  const long previous = TM_READ(last_position);
  TM_WRITE(last_position, previous == self->id ? previous + 1 : -1);
  TM_END();
}

TEST(two_hundred_and_fifty_six_threads_run_at_once) {
  run_threads(CROWD, join_crowd, NULL);
  EXPECT_EQ(audit(), CROWD * scaled(8));
  EXPECT_EQ(last_position, CROWD);
}

static void take_own_position(const test_thread* self) {
  live_briefly(self);
  TM_BEGIN_ORD(self->id + 1);
  TM_RDX(last_position, 1, TM_ADD);
  TM_END();
}

TEST(each_start_up_begins_afresh) {
  const long rounds = scaled(150);
  for (long i = 0; i < rounds; i++) run_threads(1 + i % 3, take_own_position, NULL);
  EXPECT_EQ(audit(), last_position);
  EXPECT(last_position >= rounds);
}

TEST(start_up_and_shutdown_leak_nothing) {
  const test_thread self = {0};
  take_own_position(&self);
  TM_SHUTDOWN();
  const long resident = memory_bytes("RssAnon");
  for (long i = 0; i < scaled(5000); i++) {
    TM_STARTUP(1);
    TM_THREAD_ENTER(0);
    take_own_position(&self);
    TM_THREAD_EXIT();
    TM_SHUTDOWN();
  }
  EXPECT_EQ(audit(), 1 + scaled(5000));
  expect_little_growth_since(resident);
}

static test_flag done;
static long transfers;

static void restart_or_trade(const test_thread* self) {
  if (self->id != 0) {
    __atomic_add_fetch(&transfers, trade_until(self, &done), __ATOMIC_RELAXED);
    return;
  }
  for (long i = 0; i < scaled(50); i++) {
    TM_STARTUP();
    audit();
    TM_SHUTDOWN();
  }
  raise_flag(&done);
}

TEST(a_shutdown_does_not_disturb_threads_that_are_still_running) {
  run_plain_threads(3, restart_or_trade, NULL);
  EXPECT_EQ(audit(), transfers);
}

static void* be_cancelled_inside(void* word) {
  TM_BEGIN();
  TM_WRITE(*(long*)word, 1);
  pthread_cancel(pthread_self());
  pthread_testcancel();
  TM_END();
  return NULL;
}

static void cancel_a_thread(void* word) {
  pthread_t thread;
  require(pthread_create(&thread, NULL, be_cancelled_inside, word) == 0, "pthread_create");
  pthread_join(thread, NULL);
}

TEST(a_thread_cancelled_inside_a_transaction_commits_nothing) {
  long* word = map_shared(sizeof *word);
  const child_result child = run_forked(cancel_a_thread, word);
  expect_misuse(&child, "exited inside");
  EXPECT_EQ(*word, 0);
}
