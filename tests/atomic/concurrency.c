/* Interleavings of instrumented blocks. */
#include <stdlib.h>

#include "other_file.h"
#include "support.h"

TEST_CASE("concurrency", "contended");

static test_flag is_inside, has_committed;
static long runs;

TM_PURE static void let_the_other_commit(bool is_certain) {
  if (runs++ != 0) return;
  raise_flag(&is_inside);
  await_flag_if(is_certain, &has_committed);
}

static long count;
static double sum;

static void reduce_side_by_side(const test_thread* self) {
  if (self->id == 1) await_flag(&is_inside);
  TM_ATOMIC {
#pragma clang fp reassociate(on)
    count += 3;
    sum += 0.5;
    if (self->id == 0) let_the_other_commit(false);
  }
  raise_flag(&has_committed);
}

TRAIT_TEST(updates_whose_results_are_unused_do_not_conflict, REDUCTIONS_COMMUTE) {
  run_plain_threads(2, reduce_side_by_side, NULL);
  EXPECT(count == 6 && sum == 1 && runs == 1);
}

/* ---- Privatization ---- */

typedef struct {
  long first, second;
} pair;

static pair data = {1, 1};
static _Alignas(128) pair* slot = &data;
static _Alignas(128) pair* handed_over;
static bool has_seen_a_torn_pair;

TM_PURE static void note(bool is_torn) { has_seen_a_torn_pair |= is_torn; }

static void use_slot(void) {
  TM_ATOMIC {
    pair* own = slot;
    if (own) {
      const long first = own->first;
      let_the_other_commit(false);
      note(own->second != first);
      own->second = own->first = first + 1;
    }
  }
}

static void use_plainly(pair* own) {
  own->first = own->second = 100;
  raise_flag(&has_committed);
}

/* With three threads, the one that goes on plainly has only read. */
static void privatize(const test_thread* self) {
  pair* own = NULL;
  if (self->id == 0) return use_slot();
  await_flag(&is_inside);
  if (self->id == 1) {
    TM_ATOMIC {
      handed_over = own = slot;
      slot = NULL;
    }
  }
  if (self->id != self->count - 1) return;
  while (!own) {
    TM_ATOMIC { own = handed_over; }
  }
  use_plainly(own);
}

LOOP_TEST(what_a_block_unlinks_is_plain_data, 2) {
  run_plain_threads(2 + _i, privatize, NULL);
  EXPECT(!has_seen_a_torn_pair && data.first == 100 && data.second == 100);
}

/* ---- Publication ---- */

static _Alignas(128) long payload;
static _Alignas(128) long is_ready[2];

/* To the optimiser it touches no memory. */
TM_PURE __attribute__((const, noinline)) static long after_a_pause(long index) {
  let_the_other_commit(false);
  return opaque(index);
}

/* An optimiser would read the payload before the loop. */
static void publish(const test_thread* self) {
  if (self->id == 1) {
    await_flag(&is_inside);
    payload = 42;
    TM_ATOMIC { is_ready[1] = 1; }
    return raise_flag(&has_committed);
  }
  const long rounds = opaque(2);
  long seen = 0, ready = 0;
  TM_ATOMIC for (long i = 0; i < rounds; i++) {
    ready = is_ready[after_a_pause(i)];
    if (ready) seen += payload;
  }
  EXPECT_EQ(seen, ready ? 42 : 0);
}

TEST(no_load_moves_above_its_test) { run_plain_threads(2, publish, NULL); }

/* ---- Waiting ---- */

static long turn, done;

static void take_turns(const test_thread* self) {
  for (long i = 0; i < 20; i++) {
    TM_ATOMIC {
      done++;
      if (turn % self->count != self->id) TM_RETRY();
      turn++;
    }
  }
}

THREADS_TEST(a_block_waits_by_retry) {
  run_threads(threads, take_turns, NULL);
  EXPECT(turn == 20 * threads && done == turn);
}

static void wait_or_wake(const test_thread* self) {
  if (self->id == 0) {
    raise_flag(&is_inside);
    TM_ATOMIC { wait_in_other_file(&turn); }
  } else {
    await_flag(&is_inside);
    let_others_run();
    TM_ATOMIC { turn = 1; }
  }
}

TEST(a_function_of_another_file_may_retry) {
  run_plain_threads(2, wait_or_wake, NULL);
  EXPECT_NONE_IRREVOCABLE();
}
