/* Data that a transaction unlinks is safe to touch directly after TM_QUIESCE, or at once under
 * TM_PRIVATIZATION=1. The tests use whichever applies. */
#include <sched.h>

#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("privatization", "privatization");

enum { WORDS = 128, PRIVATE_MARK = -1 };

static long is_private;
static volatile long data[WORDS]; /* all equal while they are shared */
static test_flag reader_is_inside, owner_is_done;

static void privatize(void) {
  TM_BEGIN();
  TM_WRITE(is_private, 1);
  TM_END();
  if (!setting_is("TM_PRIVATIZATION", "1")) TM_QUIESCE();
}

static void scribble_or_read_late(const test_thread* self) {
  if (self->id == 0) {
    await_flag_if(engine_has(WRITERS_PASS_READERS), &reader_is_inside);
    privatize();
    data[WORDS / 2] = PRIVATE_MARK;
    raise_flag(&owner_is_done);
    return;
  }
  TM_BEGIN(*(int*)self->shared);
  const bool is_shared = !TM_READ(is_private);
  raise_flag(&reader_is_inside);
  await_flag_briefly(&owner_is_done);
  if (is_shared) EXPECT_EQ(TM_READ(data[WORDS / 2]), 0);
  TM_END();
}

LOOP_TEST(a_doomed_reader_never_sees_a_private_store, 2) {
  run_threads(2, scribble_or_read_late, &_i);
}

static void use_privately(void) {
  const long value = data[0];
  for (int i = 0; i < WORDS; i++) {
    EXPECT_EQ(data[i], value);
    data[i] = PRIVATE_MARK;
  }
  sched_yield();
  for (int i = 0; i < WORDS; i++) {
    EXPECT_EQ(data[i], PRIVATE_MARK);
    data[i] = value;
  }
}

static void own_or_update(const test_thread* self) {
  for (long round = 0; self->id == 0 && round < scaled(200) / self->count + 1; round++) {
    privatize();
    use_privately();
    TM_WRITE(is_private, 0);
    sched_yield();
  }
  if (self->id == 0) raise_flag(&owner_is_done);
  while (!is_raised(&owner_is_done)) {
    TM_BEGIN();
    if (!TM_READ(is_private)) {
      const long value = TM_READ(data[0]);
      EXPECT(value != PRIVATE_MARK);
      for (int i = 0; i < WORDS; i++) TM_WRITE(data[i], value + 1);
    }
    TM_END();
    if (self->count > 2) sched_yield(); /* or the owner would wait whole time slices for a core */
  }
}

THREADS_TEST(no_late_write_back_or_undo_hits_private_data) {
  run_threads(threads, own_or_update, NULL);
}

static void quiesce_or_idle(const test_thread* self) {
  TM_RDX(is_private, 1, TM_ADD);
  if (self->id == 0) {
    TM_QUIESCE();
    raise_flag(&owner_is_done);
  }
  await_flag(&owner_is_done);
}

THREADS_TEST(quiescence_does_not_wait_for_idle_threads) {
  run_threads(threads, quiesce_or_idle, NULL);
  EXPECT_EQ(is_private, threads);
}
