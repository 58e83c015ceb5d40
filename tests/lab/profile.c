/* TM_PROFILE: a forced conflict shows under its site, its cause and its variable's name. */
#include <stdio.h>

#include <tm/tm.h>

#include "scenario.h"

TEST_CASE("profile", "lab");

/* The second word of `ledger` shares a stripe with the first, which is read too and never changes.
 */
static _Alignas(64) long ledger[8];
static cell calm, result;
static test_flag has_begun, has_committed;

#define BEGIN_AT(site) tm_begin(tm_registered_thread(), 0, 0, site)

static void lose_or_win(const test_thread* self) {
  if (self->id == 0) {
    await_flag(&has_begun);
    BEGIN_AT("winner.c:1");
    TM_WRITE(ledger[1], 1);
    TM_END();
    raise_flag(&has_committed);
    return;
  }
  BEGIN_AT("loser.c:2");
  const long total = TM_READ(calm.value) + TM_READ(ledger[0]) + TM_READ(ledger[1]);
  raise_flag(&has_begun);
  await_flag(&has_committed);
  TM_WRITE(result.value, total);
  TM_END();
}

SCENARIO(lose_a_read) { run_threads(2, lose_or_win, NULL); }

static const struct {
  const char* engine;
  const char* cause;
} stale_reads[] = {
    {"swiss", "read_conflict"}, {"tl2", "read_conflict"},      {"norec", "read_conflict"},
    {"mvcc", "read_conflict"},  {"redux-ts", "read_conflict"}, {"redux-cti", "killed"},
};

LOOP_TEST(a_stale_read_is_blamed_on_the_word_that_changed, LENGTH_OF(stale_reads)) {
  const child_result child =
      run_with("lose_a_read", "TM_PROFILE=1 TM_STATS=json TM_ALGO=%s", stale_reads[_i].engine);
  EXPECT_EXIT(child, 0);
  EXPECT_CONTAINS(child.err, "\"sites\":[{\"site\":\"loser.c:2\",\"commits\":1,\"aborts\":1,");
  const char* loser = strstr(child.err, "loser.c");
  char cause[64];
  snprintf(cause, sizeof cause, "\"aborts_%s\":1,", stale_reads[_i].cause);
  EXPECT_CONTAINS(loser, cause);
  EXPECT_CONTAINS(loser, "\"conflicts\":1,\"symbol\":\"ledger+8\"}]},{\"site\":\"winner.c:1\"");
  EXPECT_CONTAINS(loser, "\"wasted_ns\":0,\"addresses\":[]}]}\n");
  EXPECT(strstr(loser, "\"wasted_ns\":") < strstr(loser, "\"wasted_ns\":0"));
}

/* The scenarios of meetings.c, where the variable is `contested`. */
LOOP_TEST(a_conflict_over_a_lock_is_blamed_on_its_word, 3) {
  static const char* const runs[][3] = {
      {"two_writers_meet", "TM_CM=passive", "aborts_write_conflict"},
      {"two_writers_meet", "TM_CM=aggressive", "aborts_killed"},
      {"a_writer_meets_readers", "TM_CTI=ifair READERS=1 READS=9", "aborts_write_conflict"},
  };
  const child_result child = run_with(
      runs[_i][0], "TM_PROFILE=1 TM_ALGO=swiss ABORTS=1 OWNER_LOCKS=2 CHALLENGER_LOCKS=2 %s",
      runs[_i][1]);
  EXPECT_EXIT(child, 0);
  EXPECT_CONTAINS(child.err, "libtm: site ");
  EXPECT_CONTAINS(strstr(child.err, "libtm: site "), runs[_i][2]);
  EXPECT_CONTAINS(child.err, "  contested\n");
}

static void end_in_every_way(const test_thread* self) {
  (void)self;
  volatile int attempts = 0;
  BEGIN_AT("a \"b\"\\\n\xff\xc3\xa9.c:3");
  if (++attempts == 1) TM_RESTART();
  TM_IRREVOCABLE();
  TM_END();
}

SCENARIO(use_one_site_from_three_threads) { run_threads(3, end_in_every_way, NULL); }

TEST(threads_add_up_and_a_site_stays_text) {
  const char* scenario = "use_one_site_from_three_threads";
  const child_result json = run_with(scenario, "TM_PROFILE=1 TM_STATS=json TM_ALGO=tl2");
  EXPECT_CONTAINS(
      json.err,
      "[{\"site\":\"a \\\"b\\\"\\\\\\u000a\\ufffd\xc3\xa9.c:3\",\"commits\":3,\"aborts\":6,");
  const child_result text = run_with(scenario, "TM_PROFILE=1");
  EXPECT_CONTAINS(text.err, "libtm: site a \"b\"\\?");
}

TEST(plain_statistics_have_no_profile) {
  const child_result child = run_with("lose_a_read", "TM_STATS=json TM_ALGO=swiss");
  EXPECT_CONTAINS(child.err, "\"aborts\":1,");
  EXPECT(!strstr(child.err, "sites"));
}

TEST(a_site_is_the_file_and_line_of_its_begin) {
  const child_result child = run_with("two_writers_cross", "TM_PROFILE=1 TM_ALGO=2pl");
  EXPECT_CONTAINS(child.err, "meetings.c:");
  EXPECT_CONTAINS(child.err, "  own");
}
