/* The round-robin order. Meson runs this on every engine, with TM_SEQUENCER=round-robin. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "history.h"

TEST_CASE("round", "round");

enum { MOST_LAPS = 6 };

static int laps_of(int id) { return MOST_LAPS - id * 5 % 4; }

/* Each lap has another kind of transaction, and a thread's number of laps depends on its id. */
static void commit_every_kind(const test_thread* self) {
  static __thread uint64_t random;
  random = *(uint64_t*)self->shared * 8 + self->id;
  for (int lap = 0; lap < laps_of(self->id); lap++) {
    volatile int attempts = 0;
    const int kind = (lap + self->id) % MOST_LAPS;
    dawdle(&random);
    if (TM_TRY()) {
      append('a' + self->id);
      dawdle(&random);
      if (kind == 1) TM_CANCEL();
      if (kind == 2 && ++attempts == 1) TM_RESTART();
      if (kind == 3 && self->id == 0) TM_IRREVOCABLE();
      TM_END();
    }
  }
}

static void expect_laps(int threads, uint64_t seed) {
  char expected[MOST_LAPS * 8 + 1] = "";
  for (int lap = 0, length = 0; lap < MOST_LAPS; lap++) {
    for (int id = 0; id < threads; id++) {
      if (lap < laps_of(id) && (lap + id) % MOST_LAPS != 1) expected[length++] = (char)('a' + id);
    }
  }
  memset(&history, 0, sizeof history);
  run_threads(threads, commit_every_kind, &seed);
  EXPECT_HISTORY(expected);
}

/* LIBTM_TEST_SCALE=10 makes it 1,000 runs on tpo. */
THREADS_TEST(random_delays_never_change_the_order) {
  const long runs = scaled(engine_has_round() ? 100 : 5);
  for (long run = 0; run < runs; run++) expect_laps(threads, test_seed() * 100000 + run);
}

static void read_after_each_commit(const test_thread* self) {
  for (int lap = 0; lap < 20; lap++) {
    if (self->id == 1) commit('b');
    if (self->id != 1) EXPECT_EQ(TM_READ(history.length), lap + (self->id > 1));
  }
}

TEST(a_read_only_transaction_sees_the_state_at_its_turn) {
  run_threads(3, read_after_each_commit, NULL);
}

static void meet_twice(const test_thread* self) {
  uint64_t random = test_seed() + self->id;
  for (int phase = 0; phase < 2; phase++) {
    for (int i = 0; i <= self->id; i++) commit('a' + self->id);
    dawdle(&random);
    TM_BARRIER();
  }
}

TEST(a_thread_at_a_barrier_is_passed_over) {
  run_threads(3, meet_twice, NULL);
  EXPECT_HISTORY("abcbccabcbcc");
}

static void meet_without_the_last(const test_thread* self) {
  if (self->id == 0) TM_BARRIER_INIT(2);
  for (int i = 0; i < (self->id == 2 ? 7 : self->id == 1 ? 3 : 1); i++) commit('a' + self->id);
  if (self->id == 2) return;
  TM_BARRIER();
  commit('A' + self->id);
}

TEST(a_barrier_of_some_threads_ends_at_a_fixed_point) {
  run_threads(3, meet_without_the_last, NULL);
  EXPECT_HISTORY("abcbcbccABccc");
}

static void pause_or_go_on(const test_thread* self) {
  test_flag* flags = self->shared;
  commit('a' + self->id);
  if (self->id == 0) {
    TM_PAUSE();
    await_flag(&flags[1]);
    await_flag(&flags[2]);
    TM_RESUME();
    commit('A');
    return;
  }
  commit('a' + self->id);
  commit('a' + self->id);
  raise_flag(&flags[self->id]);
}

TEST(a_paused_thread_holds_nobody_up) {
  run_threads(3, pause_or_go_on, (test_flag[3]){{0}});
  EXPECT_HISTORY("abcbcbcA");
}

static void pause_together(const test_thread* self) {
  for (int phase = 0; phase < 3; phase++) {
    commit('a' + self->id);
    TM_PAUSE();
    pthread_barrier_wait(self->shared);
    if (self->id == 0) usleep(1000);
    TM_RESUME();
  }
}

TEST(threads_that_all_pause_start_again_from_the_first) {
  pthread_barrier_t barrier;
  pthread_barrier_init(&barrier, NULL, 3);
  run_threads(3, pause_together, &barrier);
  EXPECT_HISTORY("abcabcabc");
}

static void wait_by_restarting(const test_thread* self) {
  for (int i = 0; self->id != 0 && i < 4; i++) commit('a' + self->id);
  if (self->id != 0) return;
  TM_BEGIN();
  if (TM_READ(history.length) < 3) TM_RESTART();
  append('a');
  TM_END();
}

TEST(a_thread_that_keeps_restarting_gives_up_one_turn_at_a_time) {
  run_threads(3, wait_by_restarting, NULL);
  EXPECT_HISTORY("bcbcabcbc");
}

static void mix_positions(const test_thread* self) {
  for (int i = 0; i < 3; i++) {
    if (self->id == 1) {
      commit('u');
      continue;
    }
    const int position = 2 * i + (self->id == 0 ? 2 : 1);
    TM_BEGIN_ORD(position);
    append('0' + position);
    TM_END();
  }
}

TEST(positions_hold_and_mix_with_other_transactions_in_one_way) {
  run_threads(3, mix_positions, NULL);
  EXPECT_HISTORY(engine_is("destm") ? "u12u3u456" : "u12u34u56");
}

static void append_digit(int64_t i, void* unused) {
  (void)unused;
  append('0' + (int)i);
  if (i == 3) tm_parallel_break();
}

static void loop_or_commit(const test_thread* self) {
  if (self->id == 0) tm_parallel_for(0, 9, 1, append_digit, NULL);
  for (int i = 0; i < (self->id == 0 ? 1 : 6); i++) commit('a' + self->id);
}

THREADS_TEST(each_chunk_of_a_loop_takes_one_turn_of_its_caller) {
  tm_parallel_threads(threads);
  run_threads(2, loop_or_commit, NULL);
  EXPECT_HISTORY("0b1b2b3babb");
}

static void enter_and_commit_twice(const test_thread* self) {
  const int id = self->id + *(int*)self->shared;
  if (id == 0) usleep(1000);
  TM_THREAD_ENTER(id);
  commit('a' + id);
  commit('a' + id);
  TM_THREAD_EXIT();
}

TEST(a_team_that_enters_again_starts_again_from_the_first) {
  TM_STARTUP(3);
  for (int phase = 0; phase < 2; phase++) {
    commit('m');
    commit('m');
    run_plain_threads(3, enter_and_commit_twice, &(int){0});
  }
  EXPECT_HISTORY("mmabcabcmmabcabc");
}

static void enter_and_wait_for_the_other(const test_thread* self) {
  TM_THREAD_ENTER(self->id);
  if (self->id == 0) await_flag(self->shared);
  commit('a' + self->id);
  raise_flag(self->shared);
}

TEST(a_shutdown_ends_the_team) {
  TM_STARTUP(2);
  TM_SHUTDOWN();
  run_plain_threads(2, enter_and_wait_for_the_other, &(test_flag){0});
  EXPECT_HISTORY("ba");
}

SCENARIO(main_is_thread_zero) {
  TM_STARTUP(3);
  TM_THREAD_ENTER(0);
  for (int i = 0; i < 3; i++) commit('m');
  TM_PAUSE();
  run_plain_threads(2, enter_and_commit_twice, &(int){1});
  TM_RESUME();
  commit('m');
  TM_THREAD_EXIT();
  TM_THREAD_ENTER(0);
  for (int i = 0; i < 2; i++) commit('m');
  fputs(history.text, stdout);
}

/* A sanitizer or an emulator has threads of its own, and then only the stall ends the wait. */
TEST(the_main_thread_may_commit_before_and_after_its_workers) {
  const child_result child =
      run_self("main_is_thread_zero",
               SETTINGS(is_instrumented() ? "TM_STALL_SECONDS=0.1" : "TM_STALL_SECONDS=0"));
  EXPECT_EXIT(child, 0);
  EXPECT(is_instrumented() ? strlen(child.out) == 10 : strcmp(child.out, "mmmbcbcmmm") == 0);
}

SCENARIO(give_no_count) {
  TM_STARTUP();
  for (int phase = 0; phase < 2; phase++) run_plain_threads(3, enter_and_commit_twice, &(int){0});
  fputs(history.text, stdout);
}

TEST(a_setting_can_stand_in_for_the_number_of_threads) {
  const child_result child = run_self("give_no_count", SETTINGS("TM_TEAM_SIZE=3"));
  EXPECT_EXIT(child, 0);
  EXPECT_CONTAINS(child.out, "abcabcabcabc");
}

static void fork_or_wait(const test_thread* self) {
  if (self->id == 1) return await_flag(self->shared);
  commit('a');
  const pid_t child = fork();
  if (child == 0) {
    commit('x');
    commit('x');
    _exit(strcmp(history.text, "axx") != 0);
  }
  int status = -1;
  EXPECT(waitpid(child, &status, 0) == child && status == 0);
  raise_flag(self->shared);
}

TEST(a_forked_child_does_not_wait_for_threads_that_it_lacks) {
  SKIP_UNLESS(!engine_is("destm")); /* no thread commits there before the other has started */
  run_threads(2, fork_or_wait, &(test_flag){0});
}
