/* Threads that never call libtm by name, as in a program written for GCC's runtime. */
#include <sched.h>

#include "gnu_tm.h"

TEST_CASE("concurrency", "itm");

static long x __attribute__((aligned(256)));
static long y __attribute__((aligned(256)));
static long unsafe_calls;

PURE static void expect_balance(long sum) { EXPECT_EQ(sum, 0); }
PURE static void yield_sometimes(long round) {
  if (round % 64 == 0) sched_yield();
}
UNSAFE static void unsafe(void) { unsafe_calls++; }

SAFE static void move_unit(long round) {
  expect_balance(x + y);
  x++;
  yield_sometimes(round);
  y--;
}

static void run_every_kind_of_block(const test_thread* self) {
  (void)self;
  for (long round = 0; round < scaled(300); round++) {
    __transaction_atomic { move_unit(round); }
    __transaction_atomic {
      move_unit(round);
      __transaction_atomic {
        x += 1000;
        if (yes()) __transaction_cancel;
      }
    }
    __transaction_relaxed {
      move_unit(round);
      if (round % 16 == 0) unsafe();
    }
  }
}

THREADS_TEST(blocks_are_atomic) {
  run_plain_threads(threads, run_every_kind_of_block, NULL);
  EXPECT_EQ(x, 3 * threads * scaled(300));
  EXPECT_EQ(y, -x);
  EXPECT_EQ(unsafe_calls, threads * ((scaled(300) + 15) / 16));
}

static bool is_shared = true;
static test_flag is_reading, is_private;

PURE static void linger(void) {
  raise_flag(&is_reading);
  for (int i = 0; i < 10; i++) await_flag_briefly(&is_private);
  EXPECT(!is_raised(&is_private));
}

static void read_or_privatize(const test_thread* self) {
  if (self->id == 0) {
    __transaction_atomic {
      if (is_shared) linger();
    }
    return;
  }
  await_flag(&is_reading);
  __transaction_atomic { is_shared = false; }
  raise_flag(&is_private);
}

TEST(a_commit_waits_for_those_who_can_still_reach_what_it_unlinked) {
  run_plain_threads(2, read_or_privatize, NULL);
}

static test_flag has_written, is_ending, has_ended;

PURE static bool lets_other_end(void) {
  raise_flag(&has_written);
  for (int i = 0; i < 10; i++) await_flag_briefly(&is_ending);
  return is_raised(&is_ending);
}

PURE static void announce_end(void) { raise_flag(&is_ending); }

static void await_or_commit(const test_thread* self) {
  __transaction_atomic { unsafe_calls++; } /* the engine may change here */
  raise_flag((test_flag*)self->shared + self->id);
  await_flag((test_flag*)self->shared + 1 - self->id);
  if (self->id == 0) {
    __transaction_relaxed {
      x++;
      if (lets_other_end()) await_flag(&has_ended);
    }
    return;
  }
  await_flag(&has_written);
  __transaction_atomic {
    y++;
    announce_end();
  }
  raise_flag(&has_ended);
}

TEST(a_commit_does_not_wait_for_a_block_that_has_become_irrevocable_since) {
  run_plain_threads(2, await_or_commit, (test_flag[2]){0});
  EXPECT(x == 1 && y == 1);
}
