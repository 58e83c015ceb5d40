#include "every_log.h"

#include <pthread.h>
#include <stdlib.h>

#include <tm/tm.h>

#include "support/handshake.h"
#include "support/process.h"

enum { WORDS = 600, FEW = 70, TRANSACTIONS = 9 };

static long words[WORDS];
static long local_words[FEW];
static long commit_calls;
static test_flag has_company, ran_ahead, may_meet;

static void add_by_writes(void) {
  for (int i = 0; i < WORDS; i++) TM_WRITE(words[i], TM_READ(words[i]) + 1);
}

static void add_by_reductions(void) {
  for (int i = 0; i < WORDS; i++) TM_RDX(words[i], 1, TM_ADD);
}

static void count_call(void* counter) { ++*(long*)counter; }

static void add_with_private_effects(void) {
  add_by_writes();
  for (int i = 0; i < FEW; i++) {
    TM_LOCAL_WRITE(local_words[i], local_words[i] + 1);
    tm_on_commit(count_call, &commit_calls);
  }
  TM_FREE(TM_MALLOC(1));
}

static void add_under_savepoints(int depth) {
  if (TM_TRY()) {
    if (depth > 1) {
      add_under_savepoints(depth - 1);
    } else {
      add_by_writes();
    }
    TM_END();
  }
}

static void add_and_cancel_more(void) {
  add_under_savepoints(FEW);
  if (TM_TRY()) {
    add_by_reductions();
    add_with_private_effects();
    TM_CANCEL();
  }
}

static void transact(void (*body)(void)) {
  TM_BEGIN();
  body();
  TM_END();
}

static void run_ahead_of_barrier(void) {
  raise_flag(&may_meet);
  TM_BARRIER_SPEC(2);
  transact(add_by_writes);
  raise_flag(&ran_ahead);
  transact(add_by_reductions);
  TM_BARRIER_SYNC();
}

/* With a second thread, no engine can take the shortcuts of a thread that is alone. */
static void* keep_company(void* unused) {
  (void)TM_READ(words[0]);
  raise_flag(&has_company);
  await_flag(&may_meet);
  await_flag_briefly(&ran_ahead);
  TM_BARRIER();
  return unused;
}

bool use_every_log(void) {
  TM_BARRIER_INIT(2);
  pthread_t companion;
  require(pthread_create(&companion, NULL, keep_company, NULL) == 0, "pthread_create");
  await_flag(&has_company);

  transact(add_by_writes);
  transact(add_by_reductions);
  transact(add_with_private_effects);
  transact(add_and_cancel_more);
  run_ahead_of_barrier();
  pthread_join(companion, NULL);

  TM_THREAD_EXIT(); /* so that the logs must grow again */
  TM_BEGIN_ORD(1);
  add_by_reductions();
  TM_END();
  TM_BEGIN_ORD(2);
  add_by_writes();
  TM_END();

  TM_THREAD_EXIT();
  TM_BEGIN();
  TM_IRREVOCABLE();
  add_by_writes();
  TM_END();
  return is_between_transactions() && words[0] == TRANSACTIONS && local_words[0] == 1 &&
         commit_calls == FEW;
}

static bool are_equal(const long* values, int count) {
  for (int i = 1; i < count; i++) {
    if (values[i] != values[0]) return false;
  }
  return true;
}

bool is_between_transactions(void) {
  return are_equal(words, WORDS) && are_equal(local_words, FEW);
}
