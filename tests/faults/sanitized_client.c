/* sanitized-client [overflow|race]: a user's program, which scripts/checks/sanitized-clients builds
 * with each sanitizer against an ordinary libtm. With no argument it is correct and must draw no
 * report. With one it has that bug, which must still be reported. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <tm/tm.h>

#include "support/handshake.h"
#include "support/process.h"
#include "support/threads.h"

#define CHECK(condition) require(condition, #condition)
#define NOINLINE __attribute__((noinline))

size_t __tsan_testonly_shadow_stack_current_size(void) __attribute__((weak));

static size_t open_calls(void) {
  return __tsan_testonly_shadow_stack_current_size ? __tsan_testonly_shadow_stack_current_size()
                                                   : 0;
}

/* So that the array must be in memory, between guard bytes. */
static void escape(void* array) { __asm__ volatile("" : : "r"(array) : "memory"); }

/* ---- Frames that a rollback jumps over ---- */

NOINLINE static void leave_from_depth(int depth, void (*leave)(void)) {
  char guarded[24];
  escape(guarded);
  if (depth == 0) return leave();
  leave_from_depth(depth - 1, leave);
  escape(guarded);
}

/* As a library that is not instrumented would, so that stale guard bytes stay in place. */
__attribute__((no_sanitize("address"))) NOINLINE static void fill_stack(void) {
  char area[4096];
  void* (*volatile fill)(void*, int, size_t) = memset;
  fill(area, 0, sizeof area);
}

static void jump_over_frames(void) {
  const size_t calls = open_calls();
  volatile int attempts = 0;
  TM_BEGIN();
  fill_stack();
  if (TM_TRY()) leave_from_depth(5, tm_cancel);
  CHECK(open_calls() == calls);
  if (++attempts < 100) leave_from_depth(10, tm_restart);
  TM_END();
  CHECK(open_calls() == calls);
}

/* ---- Locals, which detect_stack_use_after_return moves off the stack ---- */

enum { FRAME_WORDS = 512, MORE_THAN_ALL_FAKE_FRAMES = 300 };

NOINLINE static void store_into_own_frame(void) {
  long words[FRAME_WORDS] = {0};
  TM_WRITE(words[0], 1);
  TM_RDX(words[1], 1, TM_ADD);
  TM_LOCAL_WRITE(words[2], 1);
  tm_write_bytes(&words[3], "\1", 1);
  CHECK(TM_READ(words[0]) == 1);
}

/* One of these frames takes the place of the dead one. */
NOINLINE static void under_canaries(int frames, void (*step)(void)) {
  long words[FRAME_WORDS] = {7, 7, 7, 7};
  escape(words);
  if (frames == 0) return step();
  under_canaries(frames - 1, step);
  CHECK(words[0] == 7 && words[1] == 7 && words[2] == 7 && words[3] == 7);
}

static void commit(void) { TM_END(); }

static void cancel_a_store(void) {
  if (TM_TRY()) {
    store_into_own_frame();
    TM_CANCEL();
  }
}

static void leave_dead_frames_alone(void) {
  TM_BEGIN();
  store_into_own_frame();
  under_canaries(MORE_THAN_ALL_FAKE_FRAMES, cancel_a_store);
  under_canaries(MORE_THAN_ALL_FAKE_FRAMES, commit);
}

/* The frame that begins is the youngest whose stores a rollback must undo. */
#define DEFINE_UNDO_IN_FRAME_OF(count)                  \
  NOINLINE static void undo_in_frame_of_##count(void) { \
    long words[count] = {0};                            \
    if (TM_TRY()) {                                     \
      TM_WRITE(words[0], 1);                            \
      TM_LOCAL_WRITE(words[count - 1], 1);              \
      TM_CANCEL();                                      \
    }                                                   \
    CHECK(words[0] == 0 && words[count - 1] == 0);      \
  }
DEFINE_UNDO_IN_FRAME_OF(1)
DEFINE_UNDO_IN_FRAME_OF(20)
DEFINE_UNDO_IN_FRAME_OF(100)
DEFINE_UNDO_IN_FRAME_OF(4000)

static void undo_in_live_frames(void) {
  undo_in_frame_of_1();
  undo_in_frame_of_20();
  undo_in_frame_of_100();
  undo_in_frame_of_4000();
}

/* ---- Data that passes between threads by transactions and barriers alone ---- */

enum { THREADS = 3, ROUNDS = 200 };

static long* mailbox;
static long received, tallies[THREADS];

static long* exchange(long* block) {
  TM_BEGIN();
  long* old = TM_READ(mailbox);
  TM_WRITE(mailbox, block);
  TM_END();
  TM_QUIESCE();
  return old;
}

static void pass_blocks(const test_thread* self) {
  for (int round = 0; round <= ROUNDS; round++) {
    long* block = round < ROUNDS ? calloc(1, sizeof *block) : NULL;
    if (block) *block = 1;
    block = exchange(block);
    if (block) tallies[self->id] += *block;
    TM_FREE(block);
  }
  TM_BARRIER();
  CHECK(tallies[0] + tallies[1] + tallies[2] == THREADS * ROUNDS);
}

static void run_ahead(void) {
  long steps[2] = {0};
  for (int phase = 0; phase < 20; phase++) {
    TM_BARRIER_SPEC(2);
    for (int i = 0; i < 2; i++) {
      TM_BEGIN();
      TM_WRITE(received, TM_READ(received) + 1);
      TM_END();
      steps[i]++;
      escape(steps);
    }
    TM_BARRIER_SYNC();
  }
  CHECK(steps[0] == 20 && steps[1] == 20);
}

static void be_correct(const test_thread* self) {
  jump_over_frames();
  leave_dead_frames_alone();
  undo_in_live_frames();
  TM_BEGIN();
  undo_in_live_frames();
  TM_END();
  pass_blocks(self);
  run_ahead();
}

static void add_neighbour(int64_t i, void* array) {
  long* sums = array;
  TM_WRITE(sums[i], TM_READ(sums[i]) + TM_READ(sums[i - 1]));
  if (i % 16 == 0) let_others_run();
}

static void loop_over_plain_data(void) {
  long sums[ROUNDS];
  tm_parallel_threads(THREADS);
  for (long step = 1; step <= 3; step++) {
    for (int i = 0; i < ROUNDS; i++) sums[i] = step;
    tm_parallel_for(1, ROUNDS, 1, add_neighbour, sums);
    for (int i = 0; i < ROUNDS; i++) CHECK(sums[i] == step * (i + 1));
  }
}

/* ---- Bugs ---- */

static void overflow_after_rollback(const test_thread* self) {
  volatile long* block = malloc(sizeof *block);
  jump_over_frames();
  block[self->count] = 1;
}

static void race_with_transaction(const test_thread* self) {
  static int is_written;
  if (self->id == 0) {
    received = 1;
    __atomic_store_n(&is_written, 1, __ATOMIC_RELAXED);
  } else {
    while (!__atomic_load_n(&is_written, __ATOMIC_RELAXED)) continue;
    TM_BEGIN();
    TM_WRITE(received, 2);
    TM_END();
  }
  TM_BARRIER();
}

int main(int argc, char** argv) {
  if (argc == 1) {
    run_threads(THREADS, be_correct, NULL);
    loop_over_plain_data();
  } else {
    run_threads(2, strcmp(argv[1], "race") ? overflow_after_rollback : race_with_transaction, NULL);
  }
  return EXIT_SUCCESS;
}
