#include <malloc.h>
#include <mod_ab.h>
#include <mod_cb.h>
#include <mod_mem.h>
#include <mod_print.h>
#include <mod_stats.h>
#include <tm/tm.h>

#include "common.h"

TEST_CASE("modules", "tinystm");

static char events[32];

static void note(void* letter) { events[strlen(events)] = *(char*)letter; }

/* One transaction, which aborts `aborts` times first. */
static void run_block(unsigned id, int aborts) {
  volatile int left = aborts;
  START(.id = id);
  if (left-- > 0) stm_abort(0);
  START();
  stm_commit();
  stm_commit();
}

SCENARIO(print_events) {
  stm_init();
  mod_print_init();
  mod_print_init();
  stm_init_thread();
  run_block(0, 1);
  stm_exit_thread();
  stm_exit();
}

TEST(mod_print_shows_each_event_of_the_outermost_transaction_once) {
  const child_result child = run_self("print_events", NULL);
  EXPECT_EXIT(child, 0);
  EXPECT_THAT(strcmp(child.out,
                     "==> on_thread_init()\n==> on_start()\n==> on_abort()\n==> on_precommit()\n"
                     "==> on_commit()\n==> on_thread_exit()\n") == 0,
              "%.1500s", child.out);
}

static void note_state(void* argument) {
  note(argument);
  note(stm_active() ? "+" : stm_aborted() ? "!" : "-");
}

TEST(callbacks_get_their_argument_and_see_the_state) {
  EXPECT(stm_register(NULL, NULL, NULL, NULL, note_state, note_state, "x"));
  run_block(0, 1);
  EXPECT_THAT(strcmp(events, "x!x-") == 0, "%s", events);
}

static void exit_without_saying_so(const test_thread* self) { run_block(self->id, 0); }

TEST(a_thread_needs_neither_init_nor_exit) {
  stm_register(note, note, NULL, NULL, NULL, NULL, "t");
  run_plain_threads(1, exit_without_saying_so, NULL);
  EXPECT_THAT(strcmp(events, "tt") == 0, "%s", events);
}

static void exhaust_keys_and_modules(void* unused) {
  int keys = 0;
  int modules = 0;
  while (stm_create_specific() == keys) keys++;
  while (stm_register(NULL, NULL, NULL, NULL, NULL, NULL, unused)) modules++;
  fprintf(stderr, "%d and %d", keys, modules);
}

TEST(the_limits_are_refused_with_a_message) {
  const child_result child = run_forked(exhaust_keys_and_modules, NULL);
  EXPECT_CONTAINS(child.err, "libtm: stm_create_specific has room");
  EXPECT_CONTAINS(child.err, "libtm: stm_register has room");
  EXPECT_CONTAINS(child.err, "64 and 64");
}

static int key;
static struct stm_tx* main_thread;

static void use_the_key(const test_thread* self) {
  EXPECT(stm_get_specific(key) == NULL);
  stm_set_specific_tx(stm_current_tx(), key, (void*)self);
  EXPECT(stm_get_specific(key) == self);
  EXPECT(stm_get_specific_tx(main_thread, key) == events);
}

TEST(specific_data_is_per_thread) {
  main_thread = stm_init_thread();
  key = stm_create_specific();
  stm_set_specific(key, events);
  run_stm_threads(2, use_the_key);
}

TEST(mod_cb_runs_the_latest_first_and_before_an_earlier_free) {
  mod_cb_init();
  char* letter = strdup("f");
  volatile bool has_aborted = false;
  START();
  stm_free(letter, 2);
  stm_on_commit(note, letter);
  stm_on_abort(note, "a");
  stm_on_commit(note, "c");
  stm_on_abort(note, "b");
  EXPECT_EQ(stm_on_commit(note, "d"), 1);
  if (!has_aborted) {
    has_aborted = true;
    stm_abort(0);
  }
  stm_commit();
  EXPECT_THAT(strcmp(events, "badcf") == 0, "%s", events);
}

TEST(mod_mem_clears_refuses_overflow_and_undoes_a_free) {
  char* block = memset(malloc(64), 'x', 64);
  START(.no_retry = 1);
  stm_free_tx(stm_current_tx(), block, 64);
  EXPECT(stm_calloc(SIZE_MAX / 2, 3) == NULL);
  free(memset(malloc(256), 1, 256));
  const char* cleared = stm_calloc_tx(stm_current_tx(), 16, 16);
  for (int i = 0; i < 256; i++) EXPECT_EQ(cleared[i], 0);
  stm_abort(0);
  EXPECT(malloc_usable_size(block) >= 64 && block[0] == 'x');
  free(block);
}

static unsigned long stat_from(int (*get)(const char*, void*), const char* name) {
  unsigned long value = ~0UL;
  EXPECT_THAT(get(name, &value), "no statistic %s", name);
  return value;
}

static void abort_once_then_twice(const test_thread* self) {
  run_block(self->id, 1);
  run_block(self->id, 2);
  double average = 0;
  EXPECT(stm_get_local_stats("nb_retries_avg", &average) && average == 1.5);
  EXPECT_EQ(stat_from(stm_get_local_stats, "nb_commits"), 2);
  EXPECT_EQ(stat_from(stm_get_local_stats, "nb_aborts"), 3);
  EXPECT_EQ(stat_from(stm_get_local_stats, "nb_retries_min"), 1);
  EXPECT_EQ(stat_from(stm_get_local_stats, "nb_retries_max"), 2);
}

TEST(mod_stats_counts_by_thread_and_in_all) {
  mod_stats_init();
  for (int i = 0; i < 2; i++) run_stm_threads(1, abort_once_then_twice);
  EXPECT_EQ(stat_from(stm_get_global_stats, "global_nb_commits"), 4);
  EXPECT_EQ(stat_from(stm_get_global_stats, "global_nb_aborts"), 6);
  EXPECT_EQ(stat_from(stm_get_global_stats, "global_max_retries"), 2);
  EXPECT(!stm_get_global_stats("nb_commits", NULL) && !stm_get_local_stats(NULL, NULL));
}

static int is_not_block_9(void) { return stm_get_attributes().id != 9; }

TEST(mod_ab_samples_each_block) {
  setenv("RESERVOIR_SIZE", "20", 1);
  mod_ab_init(2, is_not_block_9);
  for (int i = 0; i < 100; i++) run_block(3, 0);
  for (int i = 0; i < 10; i++) run_block(9, 0);
  stm_ab_stats_t stats;
  EXPECT(!stm_get_ab_stats(9, &stats) && !stm_get_ab_stats(-1, &stats));
  EXPECT(!stm_get_ab_stats(1 << 16, &stats) && stm_get_ab_stats(3, &stats));
  EXPECT_EQ(stats.samples, 50);
  EXPECT_EQ(stats.reservoir_size, 20);
  EXPECT(0 <= stats.min && stats.min <= stats.mean && stats.mean <= stats.max);
  EXPECT(stats.variance <= (stats.max - stats.min) * (stats.max - stats.min));
  for (int i = 1; i < 20; i++) EXPECT(stats.reservoir[i - 1] <= stats.reservoir[i]);
  EXPECT(stats.percentile_50 == stats.reservoir[9] && stats.percentile_95 == stats.reservoir[18]);
}

SCENARIO(start_mod_ab) { mod_ab_init(0, NULL); }

TEST(a_bad_reservoir_size_is_refused) {
  const child_result child = run_self("start_mod_ab", SETTINGS("RESERVOIR_SIZE=-1"));
  EXPECT_EXIT(child, 2);
  EXPECT_CONTAINS(child.err, "libtm: RESERVOIR_SIZE=-1");
}

TEST(parameters_describe_the_runtime_and_cannot_be_set) {
  const char* text = NULL;
  EXPECT(stm_get_parameter("design", &text) && strcmp(text, tm_engine_name()) == 0);
  EXPECT(stm_get_parameter("contention_manager", &text));
  EXPECT(getenv("TM_CM") || strcmp(text, "two-phase") == 0);
  EXPECT(!stm_get_parameter("colour", &text) && !stm_get_stats("colour", &text));
  EXPECT(!stm_set_parameter("cm_policy", "karma"));
}
