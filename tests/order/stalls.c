/* Programs that break the rules of the round: each gets a message, and none hangs needlessly. */
#include <stdio.h>

#include "history.h"

TEST_CASE("stalls", "tpo");

static child_result run_to_end(const char* scenario, const char* setting) {
  const child_result child = run_self(scenario, SETTINGS(setting));
  EXPECT_EXIT(child, 0);
  return child;
}

static void listen_or_commit(const test_thread* self) {
  if (self->id == 0) echo_message_with("waits for its turn");
  commit('a' + self->id);
}

SCENARIO(block_until_named) {
  capture_stderr();
  run_threads(2, listen_or_commit, NULL);
  printf("order %s", history.text);
}

TEST(a_thread_that_blocks_with_the_turn_is_named_and_keeps_it) {
  const child_result child = run_to_end("block_until_named", "TM_STALL_SECONDS=0.05");
  EXPECT_CONTAINS(child.out, "libtm: stalled: thread 1 waits for its turn, and thread 0 (");
  EXPECT_CONTAINS(child.out, "TM_PAUSE");
  EXPECT_CONTAINS(child.out, "order ab");
}

static void count_ids_from_one(const test_thread* self) {
  TM_THREAD_ENTER(self->id + 1);
  commit('x');
}

SCENARIO(leave_a_seat_empty) {
  TM_STARTUP(2);
  run_plain_threads(2, count_ids_from_one, NULL);
  fputs(history.text, stdout);
}

TEST(the_round_goes_on_without_a_thread_that_never_enters) {
  const child_result child = run_to_end("leave_a_seat_empty", "TM_STALL_SECONDS=0.05");
  EXPECT_CONTAINS(child.err, "thread 0 holds the turn and has not called TM_THREAD_ENTER(0)");
  EXPECT_CONTAINS(child.out, "xx");
}

static void resume_alone(const test_thread* self) {
  test_flag* flags = self->shared;
  TM_PAUSE();
  if (self->id == 0) raise_flag(&flags[0]);
  await_flag(&flags[1 - self->id]);
  TM_RESUME();
  commit('a' + self->id);
  raise_flag(&flags[1]);
}

SCENARIO(stay_paused) {
  run_threads(2, resume_alone, (test_flag[2]){{0}});
  fputs(history.text, stdout);
}

TEST(a_thread_may_stay_paused_while_the_others_resume) {
  const child_result child = run_to_end("stay_paused", "TM_STALL_SECONDS=0");
  EXPECT_CONTAINS(child.err, "thread 0 has not resumed");
  EXPECT_CONTAINS(child.out, "ba");
}

static void take_all_positions(const test_thread* self) {
  if (self->id == 0) return await_flag(self->shared);
  for (int position = 1; position <= 3; position++) {
    TM_BEGIN_ORD(position);
    append('0' + position);
    TM_END();
  }
  raise_flag(self->shared);
}

SCENARIO(block_beside_positions) {
  run_threads(2, take_all_positions, &(test_flag){0});
  fputs(history.text, stdout);
}

TEST(ordered_transactions_get_past_a_thread_that_blocks) {
  const child_result child = run_to_end("block_beside_positions", "TM_STALL_SECONDS=0");
  EXPECT_CONTAINS(child.err, "thread 0 keeps the turn");
  EXPECT_CONTAINS(child.out, "123");
}

static void overlap(const test_thread* self) {
  test_flag* flags = self->shared;
  static long written;
  TM_THREAD_ENTER();
  raise_flag(&flags[self->id]);
  await_flag(&flags[1 - self->id]);
  if (self->id == 0) await_flag(&flags[2]);
  TM_BEGIN();
  TM_WRITE(written, 1);
  if (self->id == 1) raise_flag(&flags[2]);
  if (self->id == 1) await_flag(&flags[3]);
  TM_END();
  raise_flag(&flags[3]);
}

SCENARIO(give_no_ids) { run_plain_threads(2, overlap, (test_flag[4]){{0}}); }

TEST(a_run_that_is_not_reproducible_says_so) {
  EXPECT_CONTAINS(run_to_end("give_no_ids", "TM_TEAM_SIZE").err, "not reproducible");
}
