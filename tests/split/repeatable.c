/* Splits in the round, and under record and replay. Meson runs this from the folder of this file.
 * In each program, LIBTM_TEST_SEED changes the timing. */
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "splitting.h"

TEST_CASE("repeatable", "");

enum { THREADS = 3, STEPS = 600 };

static double sum, least = 1;
static float narrow;
static long count, seen[THREADS];

static void dawdle(uint64_t* random) {
  if (next_random(random) % 64 == 0) usleep(next_random(random) % 200);
}

static void reduce_item(long item) {
  TM_RDX(sum, (item % 2 ? -1e9 : 1e9) / (double)(item + 1), TM_ADD);
  TM_RDX(narrow, 1.0F / (float)(item + 1), TM_ADD);
  TM_RDX(least, item == STEPS ? -0.0 : 0.0, TM_MIN);
  TM_RDX(count, 1, TM_ADD);
}

static void run_split(void (*work)(const test_thread* self)) {
  TM_SPLIT(&sum, 1, TM_ADD);
  TM_SPLIT(&narrow, 1, TM_ADD);
  TM_SPLIT(&least, 1, TM_MIN);
  TM_SPLIT(&count, 1, TM_ADD);
  run_threads(THREADS, work, NULL);
  TM_MERGE(&sum);
  TM_MERGE(&narrow);
  TM_MERGE(&least);
  TM_MERGE(&count);
  printf("%a %a %a %ld, seen %ld %ld %ld", sum, narrow, least, count, seen[0], seen[1], seen[2]);
}

static void take_items(const test_thread* self) {
  static atomic_long next;
  uint64_t random = test_seed() * THREADS + self->id;
  for (long item; (item = next++) < THREADS * STEPS; dawdle(&random)) reduce_item(item);
}

SCENARIO(dynamic_schedule) {
  run_split(take_items);
  printf(", %lu commits", (unsigned long)tm_stat("commits"));
}

static void reduce_in_loop(int64_t item, void* unused) {
  (void)unused;
  reduce_item(item);
}

static __attribute__((noinline)) long read_irrevocably(void) {
  TM_BEGIN();
  TM_IRREVOCABLE();
  const long value = TM_READ(count);
  TM_END();
  return value;
}

static void reduce_read_and_write(const test_thread* self) {
  uint64_t random = test_seed() * THREADS + self->id;
  for (long step = 1; step <= STEPS; step++, dawdle(&random)) {
    reduce_item(step * THREADS + self->id);
    if (step % (70 + 31 * self->id) == 0)
      seen[self->id] = (31 * seen[self->id] + TM_READ(count)) % 1000003;
    if (step == 250 && self->id == 0) seen[0] += read_irrevocably();
    if (step == 300 && self->id == 1) TM_WRITE(sum, 0.1);
    if (step == 400) TM_BARRIER();
    if (step == 450 && self->id == 2) tm_parallel_for(0, 40, 5, reduce_in_loop, NULL);
  }
}

SCENARIO(reads_in_the_middle) { run_split(reduce_read_and_write); }

static void wait_or_reduce(const test_thread* self) {
  uint64_t random = test_seed() * THREADS + self->id;
  for (long step = 0; self->id != 0 && step < 40; step++, dawdle(&random)) reduce_item(step);
  if (self->id != 0) return TM_BARRIER();
  TM_BEGIN();
  if (TM_READ(count) < 50) TM_RETRY();
  TM_WRITE(seen[0], TM_READ(count));
  TM_END();
  TM_BARRIER();
}

static void wait_for_second_half(const test_thread* self) {
  wait_or_reduce(self);
  if (self->id == 0) TM_WRITE(count, 0);
  TM_BARRIER();
  if (self->id != 0) (void)TM_READ(seen[1]); /* a turn, so that thread 0 has to wait */
  wait_or_reduce(self);
}

SCENARIO(a_waiter) { run_split(wait_for_second_half); }

static const char* const programs[] = {"dynamic_schedule", "reads_in_the_middle", "a_waiter"};

static void expect_same(const child_result* first, const child_result* second) {
  EXPECT_EXIT(*first, 0);
  EXPECT_EXIT(*second, 0);
  EXPECT_CONTAINS(first->out, "0x1.");
  EXPECT_THAT(strcmp(first->out, second->out) == 0, "%s, and then %s", first->out, second->out);
  EXPECT_THAT(!strstr(second->err, "stalled") && !strstr(second->err, "TM_REPLAY"), "%s",
              second->err);
}

LOOP_TEST(the_round_gives_the_same_bits_on_every_run, LENGTH_OF(programs)) {
  const child_result first =
      run_self(programs[_i], SETTINGS("TM_SEQUENCER=round-robin", "LIBTM_TEST_SEED=1"));
  const child_result second =
      run_self(programs[_i], SETTINGS("TM_SEQUENCER=round-robin", "LIBTM_TEST_SEED=2"));
  expect_same(&first, &second);
  if (_i == 0) EXPECT_CONTAINS(first.out, " -0x0p+0 1800, seen 0 0 0, 0 commits");
}

LOOP_TEST(a_replay_gives_the_recorded_bits, LENGTH_OF(programs)) {
  char path[] = "/tmp/libtm-split-XXXXXX", record[64], replay[64];
  close(mkstemp(path));
  snprintf(record, sizeof record, "TM_RECORD=%s", path);
  snprintf(replay, sizeof replay, "TM_REPLAY=%s", path);
  const child_result first = run_self(programs[_i], SETTINGS(record, "LIBTM_TEST_SEED=1"));
  const child_result second = run_self(programs[_i], SETTINGS(replay, "LIBTM_TEST_SEED=2"));
  struct stat log;
  require(stat(path, &log) == 0 && unlink(path) == 0, "stat");
  expect_same(&first, &second);
  if (_i == 0) EXPECT(log.st_size < 64);
}

/* version-1.log is a run of this program. That version has a commit for each access. */
static void reduce_and_read(const test_thread* self) {
  uint64_t random = test_seed() * THREADS + self->id;
  for (long step = 0; step < 20; step++, usleep(next_random(&random) % 200)) {
    TM_RDX(sum, 1e3 / (double)(step * THREADS + self->id + 1), TM_ADD);
    TM_RDX(narrow, 0.1F, TM_ADD);
    TM_RDX(count, 1, TM_ADD);
    if (step == 10) seen[self->id] = TM_READ(count);
  }
}

SCENARIO(recorded_long_ago) {
  TM_SPLIT(&sum, 1, TM_ADD);
  TM_SPLIT_EXACT(&narrow, 1);
  TM_SPLIT(&count, 1, TM_ADD);
  run_threads(THREADS, reduce_and_read, NULL);
  TM_MERGE(&sum);
  TM_MERGE(&narrow);
  TM_MERGE(&count);
  printf("%a %a %ld, seen %ld %ld %ld", sum, narrow, count, seen[0], seen[1], seen[2]);
}

TEST(a_log_of_version_1_replays) {
  const child_result child = run_self("recorded_long_ago", SETTINGS("TM_REPLAY=" VERSION_1_LOG));
  EXPECT_EXIT(child, 0);
  EXPECT_CONTAINS(child.out, "0x1.247ded36219bcp+12 0x1.8p+2 60, seen 35 31 29");
}
