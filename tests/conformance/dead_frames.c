/* A transaction logs addresses in the frames of functions that it calls. Once those have returned,
 * the same addresses hold other frames, libtm's among them, which no undo or write-back may hit. */
#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("dead frames", "semantics");

enum { FRAME_WORDS = 512, GARBAGE = 0x5a5a5a5a };

typedef enum access { WRITE, REDUCE, REDUCE_FLOAT, WRITE_LOCAL, ACCESSES } access;

__attribute__((noinline)) static void store_into_own_frame(access how) {
  union {
    long whole;
    double real;
  } frame[FRAME_WORDS];
  memset(frame, GARBAGE & 0xff, sizeof frame);
  for (int i = FRAME_WORDS - 1; i >= 0; i--) {
    if (how == WRITE) TM_WRITE(frame[i].whole, GARBAGE);
    if (how == REDUCE) TM_RDX(frame[i].whole, GARBAGE, TM_XOR);
    if (how == REDUCE_FLOAT) TM_RDX(frame[i].real, 3, TM_MUL);
    if (how == WRITE_LOCAL) TM_LOCAL_WRITE(frame[i].whole, GARBAGE);
  }
  if (how == WRITE) EXPECT_EQ(TM_READ(frame[1].whole), GARBAGE);
}

/* Ends the transaction from a frame that lies where the dead one did. */
__attribute__((noinline)) static void commit_under_a_canary(void) {
  volatile long canary[FRAME_WORDS / 2];
  for (int i = 0; i < LENGTH_OF(canary); i++) canary[i] = i;
  TM_END();
  for (int i = 0; i < LENGTH_OF(canary); i++) EXPECT_EQ(canary[i], i);
}

EACH_THREAD_TEST(commit_leaves_dead_frames_alone) {
  for (access how = WRITE; how < ACCESSES; how++) {
    long live = 0;
    TM_BEGIN();
    store_into_own_frame(how);
    TM_WRITE(live, 1);
    commit_under_a_canary();
    EXPECT_EQ(live, 1);
  }
}

EACH_THREAD_TEST(rollback_leaves_dead_frames_alone) {
  for (access how = WRITE; how < ACCESSES; how++) {
    long live = 0;
    volatile int attempts = 0;
    TM_BEGIN();
    TM_LOCAL_WRITE(live, live + 1);
    if (TM_TRY()) {
      store_into_own_frame(how);
      TM_CANCEL();
    }
    store_into_own_frame(how);
    if (++attempts < 3) TM_RESTART();
    TM_END();
    EXPECT_EQ(live, 1);
  }
}

/* This frame is deeper than the outermost begin, but outlives the inner one. */
__attribute__((noinline)) static void cancel_stores_into_own_frame(void) {
  long x[3] = {1, 1, 1};
  if (TM_TRY()) {
    TM_WRITE(x[0], 2);
    TM_RDX(x[1], 2, TM_ADD);
    TM_LOCAL_WRITE(x[2], 2);
    TM_CANCEL();
  }
  EXPECT(TM_READ(x[0]) == 1 && TM_READ(x[1]) == 1 && x[2] == 1);
}

EACH_THREAD_TEST(an_inner_cancel_restores_frames_that_are_still_alive) {
  TM_BEGIN();
  cancel_stores_into_own_frame();
  TM_END();
}
