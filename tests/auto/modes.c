/* What the auto engine chooses where the choice does not depend on speed. */
#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("auto", "");

static long total;
static test_flag someone_has_committed[2];

static void add_one(void) {
  TM_BEGIN();
  TM_WRITE(total, TM_READ(total) + 1);
  TM_END();
}

TEST(one_thread_runs_directly) {
  for (int i = 0; i < 1000; i++) add_one();
  EXPECT_EQ(tm_stat("auto_commits_direct"), 1000);
  EXPECT_EQ(tm_stat("auto_switches"), 0);
}

static void commit_once_beside_the_other(const test_thread* self) {
  add_one();
  raise_flag(&someone_has_committed[self->id]);
  await_flag(&someone_has_committed[1 - self->id]);
}

TEST(a_second_thread_starts_speculation_and_its_exit_ends_it) {
  run_threads(2, commit_once_beside_the_other, NULL);
  EXPECT(tm_stat("auto_commits_eager") >= 1);
  const uint64_t direct = tm_stat("auto_commits_direct");
  long added = 0;
  for (; tm_stat("auto_commits_direct") == direct; added++) add_one();
  EXPECT_EQ(total, 2 + added);
}

static test_flag has_the_lease, may_leave;

static void cancel_an_addition(void* unused) {
  (void)unused;
  if (TM_TRY()) {
    TM_WRITE(total, TM_READ(total) + 1);
    TM_CANCEL();
  }
  EXPECT_EQ(total, 1);
}

static void fork_beside_the_owner(const test_thread* self) {
  if (self->id == 0) {
    add_one();
    raise_flag(&has_the_lease);
    await_flag(&may_leave);
    return;
  }
  await_flag(&has_the_lease);
  const child_result child = run_forked(cancel_an_addition, NULL);
  raise_flag(&may_leave);
  EXPECT_EXIT(child, 0);
}

TEST(a_child_does_not_inherit_the_lease_of_a_thread_that_is_gone) {
  run_plain_threads(2, fork_beside_the_owner, NULL);
}

static void add_in_order(const test_thread* self) {
  for (int position = 1 + self->id; position <= 20; position += self->count) {
    TM_BEGIN_ORD(position);
    TM_RDX(total, position, TM_ADD);
    TM_END();
  }
}

TEST(ordered_transactions_get_redux) {
  run_threads(2, add_in_order, NULL);
  EXPECT_EQ(total, 210);
  EXPECT_EQ(tm_stat("auto_commits_redux_ts"), 20);
}

static void add_many(const test_thread* self) {
  commit_once_beside_the_other(self);
  for (int i = 1; i < 500; i++) add_one();
}

SCENARIO(two_threads_add) {
  run_threads(2, add_many, NULL);
  EXPECT_EQ(total, 1000);
}

TEST(hardware_is_one_of_the_modes_where_it_commits) {
  const char* settings[] = {"TM_AUTO_MODE=random", "TM_HTM=model", "TM_STATS=1", NULL};
  const child_result child = run_self("two_threads_add", settings);
  EXPECT_EXIT(child, 0);
  EXPECT_CONTAINS(child.err, "auto_commits_hardware");
  EXPECT_CONTAINS(child.err, " commits_hardware");
}

TEST(the_report_shows_every_mode_that_ran) {
  const char* settings[] = {"TM_AUTO_MODE=random", "TM_STATS=1", NULL};
  const child_result child = run_self("two_threads_add", settings);
  EXPECT_EXIT(child, 0);
  const char* lines[] = {"auto_switches",     "auto_commits_direct", "auto_commits_serial",
                         "auto_commits_lock", "auto_commits_eager",  "auto_commits_redux_ts",
                         "auto_commits_norec"};
  for (int i = 0; i < LENGTH_OF(lines); i++) EXPECT_CONTAINS(child.err, lines[i]);
}
