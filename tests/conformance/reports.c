/* What libtm tells the user of its own accord: TM_STATS and the stall message. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("reports", "errors");

enum { THREADS = 3, COMMITS_EACH = 41 };

static long counter;

static void commit_after_one_restart(const test_thread* self) {
  for (int i = 0; i < COMMITS_EACH; i++) {
    volatile int attempts = 0;
    TM_BEGIN_ORD(i * self->count + self->id + 1);
    TM_RDX(counter, 1, TM_ADD);
    if (++attempts == 1) TM_RESTART();
    TM_END();
  }
}

SCENARIO(commit_and_restart) {
  run_threads(THREADS, commit_after_one_restart, NULL);
  printf("%lu", tm_stat("aborts"));
}

/* The first number after the first occurrence of `label`. */
static long number_after(const char* report, const char* label) {
  EXPECT_CONTAINS(report, label);
  const char* rest = strstr(report, label);
  return strtol(rest + strcspn(rest, "0123456789"), NULL, 10);
}

static void expect_totals(const child_result* child, const char* report, bool is_json) {
  EXPECT_EXIT(*child, EXIT_SUCCESS);
  const long aborts = strtol(child->out, NULL, 10);
  EXPECT(aborts >= THREADS * COMMITS_EACH);
  EXPECT_EQ(number_after(report, is_json ? "\"commits\":" : "commits"), THREADS * COMMITS_EACH);
  EXPECT_EQ(number_after(report, is_json ? "\"aborts\":" : "aborts"), aborts);
  EXPECT_CONTAINS(report, tm_engine_name());
  EXPECT_CONTAINS(report, "restart");
  EXPECT_CONTAINS(report, "rate");
  EXPECT_CONTAINS(report, "wait");
}

LOOP_TEST(statistics_go_to_stderr_at_exit, 2) {
  const child_result child = run_self(
      "commit_and_restart", SETTINGS(_i ? "TM_STATS=json" : "TM_STATS=1", "TM_STATS_FILE"));
  expect_totals(&child, child.err, _i);
}

TEST(statistics_go_to_a_named_file_instead) {
  FILE* file = tmpfile();
  require(file != NULL, "tmpfile");
  char setting[64];
  snprintf(setting, sizeof setting, "TM_STATS_FILE=/proc/%d/fd/%d", getpid(), fileno(file));
  const child_result child = run_self("commit_and_restart", SETTINGS("TM_STATS=json", setting));
  char report[CHILD_TEXT_SIZE] = "";
  const size_t length = fread(report, 1, sizeof report - 1, file);
  fclose(file);
  expect_totals(&child, report, true);
  EXPECT(report[0] == '{' && strcmp(report + length - 2, "}\n") == 0);
  EXPECT(!strstr(child.err, "commits"));
}

TEST(an_unwritable_statistics_file_is_named) {
  const child_result child =
      run_self("commit_and_restart", SETTINGS("TM_STATS=1", "TM_STATS_FILE=/dev/null/report"));
  EXPECT_CONTAINS(child.err, "libtm: ");
  EXPECT_CONTAINS(child.err, "/dev/null/report");
}

TEST(there_are_no_statistics_unless_asked_for) {
  const child_result child = run_self("commit_and_restart", SETTINGS("TM_STATS"));
  EXPECT_EXIT(child, EXIT_SUCCESS);
  EXPECT(!strstr(child.err, "commits"));
}

/* Thread 0 withholds position 1 until it has read the complaint of position 2. */
static void stall_or_listen(const test_thread* self) {
  if (self->id == 0) echo_message_with("position");
  TM_BEGIN_ORD(self->id + 1);
  TM_WRITE(counter, TM_READ(counter) * 10 + self->id + 1);
  TM_END();
}

SCENARIO(leave_a_gap) {
  capture_stderr();
  run_threads(2, stall_or_listen, NULL);
  printf("result %ld", counter);
}

TEST(a_stalled_wait_names_the_missing_position_and_goes_on) {
  const child_result child = run_self("leave_a_gap", SETTINGS("TM_STALL_SECONDS=0.05", "TM_STATS"));
  EXPECT_EXIT(child, EXIT_SUCCESS);
  EXPECT(strncmp(child.out, "libtm: ", strlen("libtm: ")) == 0);
  EXPECT_CONTAINS(child.out, "position 1");
  EXPECT_CONTAINS(child.out, "position 2");
  EXPECT_CONTAINS(child.out, "result 12");
}
