/* TM_RECORD and TM_REPLAY. Meson runs this on every engine, from the folder of this file. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "history.h"

TEST_CASE("replay", "replay");

/* ---- The program. VARIANT changes it, and LIBTM_TEST_SEED its timing. ---- */

enum { THREADS = 3, COMMITS = 30 };

static bool is(const char* variant) { return setting_is("VARIANT", variant); }

static long seen_by_readers[THREADS];

/* Writes, reads, cancels and restarts, and all of them show in the output. */
static void race(const test_thread* self) {
  uint64_t random = test_seed() * THREADS + self->id;
  const int extra = self->id != 1 ? 0 : is("more") ? 1 : is("fewer") ? -1 : 0;
  for (int i = 0; i < COMMITS + extra; i++) {
    dawdle(&random);
    const bool is_swapped = is("swapped") && self->id == 2 && i == 6;
    commit_at(is_swapped ? "try" : is("edited") ? "moved" : "append", 'a' + self->id);
    if (i % 3 != 1) continue;
    volatile long seen = 0;
    volatile int attempts = 0;
    if (tm_begin(tm_current, TM_FLAG_CANCELLABLE, 0, "try") != TM_CANCELLED) {
      seen = TM_READ(history.length);
      if (++attempts == 1) TM_RESTART();
      if (seen % 2 == 0) TM_CANCEL();
      TM_END();
    }
    seen_by_readers[self->id] = (seen_by_readers[self->id] * 31 + seen) % 1000003;
  }
}

static void append_digit(int64_t i, void* unused) {
  (void)unused;
  append('0' + (int)i);
}

static void race_in_other_ways(const test_thread* self) {
  if (self->id == 0) tm_parallel_for(0, 10, 1, append_digit, NULL);
  TM_BEGIN_ORD(THREADS - self->id);
  append('A' + self->id);
  TM_END();
  race(self);
}

SCENARIO(racy) {
  commit('<');
  if (is("unnamed")) run_plain_threads(THREADS, race, NULL);
  if (is("mixed")) run_threads(THREADS, race_in_other_ways, NULL);
  run_threads(is("smaller team") ? THREADS - 1 : THREADS, race, NULL);
  if (!is("early exit")) commit('>');
  printf("%s %ld %ld %ld", history.text, seen_by_readers[0], seen_by_readers[1],
         seen_by_readers[2]);
  fflush(stdout);
  if (is("killed")) raise(SIGKILL);
  if (is("longer")) commit('!');
}

enum { LONG_RUN = 40000 };

SCENARIO(long_run) {
  static long counter;
  static char sites[200][12];
  if (is("small disk")) signal(SIGXFSZ, SIG_IGN);
  if (is("small disk")) setrlimit(RLIMIT_FSIZE, &(struct rlimit){20000, 20000});
  for (int i = 0; i < LONG_RUN; i++) {
    char* site = sites[i < 2 * LENGTH_OF(sites) ? i / 2 : 0];
    if (site[0] == '\0') snprintf(site, sizeof *sites, "%d", i);
    tm_begin(tm_registered_thread(), 0, 0, site);
    TM_RDX(counter, 1, TM_ADD);
    TM_END();
  }
  printf("%ld", counter);
}

static void commit_often(void* unused) {
  (void)unused;
  for (int i = 0; i < 5; i++) commit('c');
  exit(0); /* with the exit hooks of the library */
}

SCENARIO(fork_between_commits) {
  commit('a');
  const child_result child = run_forked(commit_often, NULL);
  commit('b');
  printf("%s %d%s", history.text, child.exit_status, child.err);
}

/* ---- Running it ---- */

static char log_path[] = "/tmp/libtm-order-XXXXXX";
static char copy_path[] = "/tmp/libtm-order-XXXXXX";

static void remove_logs(void) {
  unlink(log_path);
  unlink(copy_path);
}

static void make_logs(void) {
  require(close(mkstemp(log_path)) == 0 && close(mkstemp(copy_path)) == 0, "mkstemp");
  atexit(remove_logs);
}

static child_result run_with(const char* scenario, const char* variant, const char* record,
                             const char* replay) {
  static int runs;
  char settings[4][256];
  snprintf(settings[0], sizeof *settings, "VARIANT=%s", variant);
  snprintf(settings[1], sizeof *settings, "TM_RECORD=%s", record);
  snprintf(settings[2], sizeof *settings, "TM_REPLAY=%s", replay);
  snprintf(settings[3], sizeof *settings, "LIBTM_TEST_SEED=%d", ++runs);
  return run_self(scenario, SETTINGS(settings[0], settings[1], settings[2], settings[3],
                                     strcmp(variant, "smaller team") == 0 ? "TM_STALL_SECONDS=0.2"
                                                                          : "TM_STALL_SECONDS"));
}

static child_result record(const char* scenario, const char* variant) {
  make_logs();
  return run_with(scenario, variant, log_path, "");
}

static child_result replay(const char* scenario, const char* variant) {
  return run_with(scenario, variant, "", log_path);
}

static long size_of(const char* path) {
  struct stat status;
  require(stat(path, &status) == 0, "stat");
  return status.st_size;
}

static void expect_repeat(const child_result* recorded, const child_result* replayed) {
  if (recorded->signal != SIGKILL) EXPECT_EXIT(*recorded, 0);
  EXPECT_EXIT(*replayed, recorded->exit_status);
  EXPECT_EQ(replayed->signal, recorded->signal);
  EXPECT_THAT(strcmp(recorded->out, replayed->out) == 0, "recorded %s, replayed %s", recorded->out,
              replayed->out);
  EXPECT_THAT(!strstr(replayed->err, "TM_REPLAY"), "%.1500s", replayed->err);
}

static const char* const faithful_variants[] = {"", "unnamed", "mixed", "killed"};

LOOP_TEST(a_replay_repeats_the_recorded_run, LENGTH_OF(faithful_variants)) {
  const child_result recorded = record("racy", faithful_variants[_i]);
  EXPECT(strlen(recorded.out) > THREADS * COMMITS && (recorded.signal == SIGKILL) == (_i == 3));
  const child_result replayed = run_with("racy", faithful_variants[_i], copy_path, log_path);
  expect_repeat(&recorded, &replayed);
  const child_result copied = run_with("racy", faithful_variants[_i], "", copy_path);
  expect_repeat(&recorded, &copied);
}

TEST(a_log_of_version_1_replays) {
  const child_result child = run_with("racy", "", "", "version-1.log");
  EXPECT_EXIT(child, 0);
  EXPECT_CONTAINS(child.out,
                  "<bbccbbbcccbbbcccbbcbcbbbcbbbcccbbbccccccbbbcbbbccbbbcccbccccaaaaaaaaaaaaaaaaaaa"
                  "aaaaaaaaaaa> 110640 621082 543162");
}

TEST(a_long_log_takes_about_a_byte_for_each_commit) {
  const child_result recorded = record("long_run", "");
  const child_result replayed = replay("long_run", "");
  expect_repeat(&recorded, &replayed);
  EXPECT(size_of(log_path) > LONG_RUN && size_of(log_path) < LONG_RUN * 1.1);
}

TEST(a_full_disk_ends_the_log_and_not_the_run) {
  const child_result recorded = record("long_run", "small disk");
  EXPECT_EXIT(recorded, 0);
  EXPECT_CONTAINS(recorded.err, "cannot grow");
  const child_result replayed = replay("long_run", "");
  EXPECT_CONTAINS(replayed.err, "was cut short");
  EXPECT_CONTAINS(replayed.out, "40000");
}

TEST(a_forked_child_is_no_part_of_the_log) {
  const child_result recorded = record("fork_between_commits", "");
  const child_result replayed = replay("fork_between_commits", "");
  expect_repeat(&recorded, &replayed);
  EXPECT(strcmp(replayed.out, "ab 0") == 0);
}

/* ---- Departures and bad files. They do not depend on the engine. ---- */

#define this_case engine_free_case
TEST_CASE("bad logs", "tpo");

static const struct {
  const char* variant;
  const char* message;
  int signal;
} departures[] = {
    {"more", "thread 1 begins a transaction at append, and exited after its 40 commits", SIGABRT},
    {"fewer", "thread 1 exits after 39 commits, and made 40 in the log", SIGABRT},
    {"swapped", "thread 2 runs the transaction at try, and the log has the one at append", SIGABRT},
    {"smaller team", ", which is not running", SIGABRT},
    {"early exit", "at commit 122 of 122: it exits, and the log has the main thread next", 0},
    {"longer", "ends after commit 122, where the recorded run exited", 0},
    {"edited", "runs the transaction at moved, and the log has one at append", 0},
};

LOOP_TEST(a_run_that_departs_from_the_log_is_told_where, LENGTH_OF(departures)) {
  const child_result child = run_with("racy", departures[_i].variant, "", "version-1.log");
  EXPECT_CONTAINS(child.err, departures[_i].message);
  EXPECT_CONTAINS(child.err, "commit ");
  EXPECT_EQ(child.signal, departures[_i].signal);
}

static void overwrite_byte(long offset, int byte) {
  FILE* file = fopen(log_path, "r+");
  require(file && fseek(file, offset, SEEK_SET) == 0 && fputc(byte, file) != EOF, "overwrite");
  fclose(file);
}

static void expect_refusal(const child_result child, const char* cause) {
  EXPECT_EXIT(child, 2);
  EXPECT_CONTAINS(child.err, cause);
  EXPECT(child.out[0] == '\0');
}

TEST(a_damaged_log_is_refused_with_the_place) {
  record("long_run", "");
  overwrite_byte(30000, 9);
  expect_refusal(replay("long_run", ""), "is damaged between byte 29");
  require(truncate(log_path, 20000) == 0, "truncate");
  expect_refusal(replay("long_run", ""), "cut short at byte 20000");
  overwrite_byte(16, 3);
  expect_refusal(replay("long_run", ""), "has version 3");
  overwrite_byte(0, 'L');
  expect_refusal(replay("long_run", ""), "is not an order log");
}

TEST(recording_destroys_no_other_file) {
  record("long_run", "");
  const long size = size_of(log_path);
  expect_refusal(run_with("racy", "", log_path, log_path), "is the log that TM_REPLAY reads");
  overwrite_byte(0, 'L');
  expect_refusal(run_with("racy", "", log_path, ""), "exists and is not an order log");
  EXPECT_EQ(size_of(log_path), size);
}

TEST(a_file_that_cannot_be_opened_is_named) {
  expect_refusal(run_with("racy", "", "no such folder/log", ""), "TM_RECORD=no such folder/log");
  expect_refusal(run_with("racy", "", "", "no such log"), "TM_REPLAY=no such log cannot be read");
  expect_refusal(run_with("racy", "", "", "."), "TM_REPLAY=. cannot be read");
}
