/* What sets norec, tl2, 2pl and mvcc apart. The conformance suite has what they share. */
#include <stdio.h>

#include <tm/tm.h>

#include "scenario.h"

TEST_CASE("engines", "lab");

static cell x, y;
static test_flag has_read, has_committed;

/* A commit falls between a transaction's reads of x and y. */
static void read_around_a_commit(const test_thread* self) {
  if (self->id == 0) {
    await_flag(&has_read);
    TM_BEGIN();
    if (parameter("X")) TM_WRITE(x.value, parameter("X") - 1);
    TM_WRITE(y.value, 7);
    TM_END();
    raise_flag(&has_committed);
    return;
  }
  TM_BEGIN(parameter("READ_ONLY"));
  const long first = TM_READ(x.value);
  raise_flag(&has_read);
  await_flag(&has_committed);
  const long second = TM_READ(y.value);
  TM_END();
  printf("x %ld y %ld", first, second);
}

SCENARIO(a_commit_between_reads) {
  run_threads(2, read_around_a_commit, NULL);
  printf(" aborts %lu", tm_stat("aborts"));
}

/* X=1 stores the value that x has already, and X=2 another. */
static const struct {
  const char* settings;
  const char* outcome;
} interleavings[] = {
    {"TM_ALGO=norec X=1", "x 0 y 7 aborts 0"}, {"TM_ALGO=norec X=2", "x 1 y 7 aborts 1"},
    {"TM_ALGO=tl2", "x 0 y 7 aborts 1"},       {"TM_ALGO=mvcc", "x 0 y 7 aborts 0"},
    {"TM_ALGO=mvcc X=2", "x 1 y 7 aborts 1"},  {"TM_ALGO=mvcc X=2 READ_ONLY=1", "x 0 y 0 aborts 0"},
};

LOOP_TEST(each_validates_in_its_own_way, LENGTH_OF(interleavings)) {
  const child_result child = run_with("a_commit_between_reads", "%s", interleavings[_i].settings);
  EXPECT_OUTPUT(child, interleavings[_i].outcome);
}

/* ---- 2pl ---- */

static void hold_a_read_lock_or_write(const test_thread* self) {
  if (self->id == 0) {
    await_flag(&has_read);
    TM_WRITE(x.value, 1);
    raise_flag(&has_committed);
    return;
  }
  TM_BEGIN_RO();
  (void)TM_READ(x.value);
  raise_flag(&has_read);
  await_flag_briefly(&has_committed);
  printf("%ld", __atomic_load_n(&x.value, __ATOMIC_RELAXED));
  TM_END();
}

SCENARIO(a_writer_meets_a_read_lock) { run_threads(2, hold_a_read_lock_or_write, NULL); }

TEST(a_read_lock_keeps_a_writer_out_of_memory) {
  const child_result child = run_with("a_writer_meets_a_read_lock", "TM_ALGO=2pl");
  EXPECT_OUTPUT(child, "0");
}

static cell ring[32];
static int most_attempts[3];

/* Long transactions that read and then write everything, each in its own order. */
static void sweep_the_ring(const test_thread* self) {
  for (long round = scaled(200); round > 0; round--) {
    volatile int attempts = 0;
    TM_BEGIN();
    if (++attempts > most_attempts[self->id]) most_attempts[self->id] = attempts;
    for (int i = 0; i < LENGTH_OF(ring); i++) {
      long* value = &ring[(2 * self->id + 1) * (i + 11 * self->id) % LENGTH_OF(ring)].value;
      TM_WRITE(*value, TM_READ(*value) + 1);
      if (i == 0 && round % 4 == 0) let_others_run();
    }
    TM_END();
  }
}

SCENARIO(everyone_wants_everything) {
  run_threads(LENGTH_OF(most_attempts), sweep_the_ring, NULL);
  for (int id = 0; id < LENGTH_OF(most_attempts); id++) {
    if (most_attempts[id] > 16) printf("%d attempts ", most_attempts[id]);
  }
  printf("lost %ld", 3 * scaled(200) - ring[0].value);
}

/* Only the attempts of two earlier ranks can wound a transaction. */
TEST(two_phase_locking_needs_few_attempts_and_no_fallback) {
  const child_result child =
      run_with("everyone_wants_everything", "TM_ALGO=2pl TM_RETRY_LIMIT=1000000");
  EXPECT_OUTPUT(child, "lost 0");
}

/* ---- mvcc ---- */

static long words[1000000];
static long transfers[3];
static test_flag scan_is_over;

static void transfer(int id, long from, long to) {
  TM_BEGIN();
  TM_WRITE(words[from], TM_READ(words[from]) - 1);
  TM_RDX(words[to], 1, TM_ADD);
  TM_END();
  __atomic_fetch_add(&transfers[id], 1, __ATOMIC_RELAXED);
}

/* Inside the scan, which would never end if it held the writers up. */
static void await_transfers(long count) {
  for (int id = 1; id <= 2; id++) {
    const long goal = __atomic_load_n(&transfers[id], __ATOMIC_RELAXED) + count;
    while (__atomic_load_n(&transfers[id], __ATOMIC_RELAXED) < goal) let_others_run();
  }
}

static void scan_or_transfer(const test_thread* self) {
  uint64_t random = test_seed() + self->id;
  while (self->id != 0 && !is_raised(&scan_is_over)) {
    const uint64_t bits = next_random(&random);
    transfer(self->id, (uint32_t)bits % LENGTH_OF(words), (long)(bits >> 32) % LENGTH_OF(words));
  }
  if (self->id != 0) return;
  await_transfers(1000);
  volatile int attempts = 0;
  TM_BEGIN_RO();
  attempts++;
  long total = 0;
  for (long i = 0; i < LENGTH_OF(words); i++) {
    if (i % 100000 == 0) await_transfers(1000);
    total += TM_READ(words[i]);
  }
  TM_END();
  raise_flag(&scan_is_over);
  printf("total %ld attempts %d", total, attempts);
}

SCENARIO(scan_beside_two_writers) { run_threads(3, scan_or_transfer, NULL); }

TEST(a_scan_of_a_million_words_beside_two_busy_writers_never_aborts) {
  const child_result child =
      run_with("scan_beside_two_writers", "TM_ALGO=mvcc TM_RETRY_LIMIT=1000000");
  EXPECT_OUTPUT(child, "total 0 attempts 1");
}

/* The reader stays until the writer has finished or has had to wait for it. */
static void overwrite_or_stand_by(const test_thread* self) {
  const long count = parameter("WORDS");
  if (self->id == 0) {
    await_flag(&has_read);
    for (long i = 0; i < parameter("WRITES"); i++) TM_RDX(words[i % count], 1, TM_ADD);
    raise_flag(&has_committed);
    return;
  }
  TM_BEGIN_RO();
  raise_flag(&has_read);
  while (!is_raised(&has_committed) && tm_stat("aborts_memory") == 0) let_others_run();
  long total = 0;
  for (long i = 0; i < count; i++) total += TM_READ(words[i]);
  TM_END();
  printf("saw %ld ", total);
}

SCENARIO(overwrite_beside_a_reader) {
  run_threads(2, overwrite_or_stand_by, NULL);
  long total = 0;
  for (long i = 0; i < parameter("WORDS"); i++) total += words[i];
  printf("of %ld, aborts %lu", total, tm_stat("aborts"));
}

/* A megabyte holds 32,768 old values. */
static const struct {
  const char* settings;
  const char* outcome;
} overwrites[] = {
    {"TM_SNAPSHOT_MEGABYTES=1 WORDS=32768 WRITES=100000", "saw 0 of 100000, aborts 0"},
    {"TM_SNAPSHOT_MEGABYTES=1 WORDS=32769 WRITES=100000", "saw 0 of 100000, aborts 1"},
};

LOOP_TEST(a_reader_holds_one_old_version_of_a_word_up_to_the_bound, LENGTH_OF(overwrites)) {
  const child_result child =
      run_with("overwrite_beside_a_reader", "TM_ALGO=mvcc %s", overwrites[_i].settings);
  EXPECT_OUTPUT(child, overwrites[_i].outcome);
  EXPECT_EQ(strstr(child.err, "TM_SNAPSHOT_MEGABYTES") != NULL, _i == 1);
}

/* Each reader is handed three megabytes. */
SCENARIO(overwrite_beside_many_readers) {
  const long before = memory_bytes("VmHWM");
  for (int reader = 0; reader < 16; reader++) {
    has_read = has_committed = (test_flag){0};
    run_threads(2, overwrite_or_stand_by, NULL);
  }
  const bool has_grown = memory_bytes("VmHWM") - before > 32 << 20;
  printf("aborts %lu, grown %d", tm_stat("aborts"), has_grown && !is_instrumented());
}

TEST(old_versions_end_with_their_reader) {
  const child_result child =
      run_with("overwrite_beside_many_readers",
               "TM_ALGO=mvcc TM_SNAPSHOT_MEGABYTES=4 WORDS=100000 WRITES=100000");
  EXPECT_CONTAINS(child.out, "saw 1400000 saw 1500000 aborts 0, grown 0");
}
