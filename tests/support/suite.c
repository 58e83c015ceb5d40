#include "suite.h"

#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <tm/tm.h>

/* Only a hang should reach it, however loaded the machine. CK_TIMEOUT_MULTIPLIER scales it. */
enum { TIMEOUT_SECONDS = 120 };

/* What Meson takes for a skip. */
enum { EXIT_SKIPPED = 77 };

static Suite* suite;
static test_scenario* scenarios;
static int* skipped; /* shared with the processes of the tests */
bool is_scenario;

void add_test(test_case* owner, const TTest* test, int count) {
  if (!suite) suite = suite_create("libtm");
  if (!owner->tests) {
    owner->tests = tcase_create(owner->name);
    tcase_set_tags(owner->tests, owner->tags);
    tcase_set_timeout(owner->tests, TIMEOUT_SECONDS + (double)scaled(TIMEOUT_SECONDS) / 10);
    suite_add_tcase(suite, owner->tests);
  }
  tcase_add_loop_test(owner->tests, test, 0, count);
}

void add_scenario(test_scenario* scenario) {
  scenario->next = scenarios;
  scenarios = scenario;
}

void fail_scenario(const char* file, int line, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  fprintf(stderr, "%s:%d: ", file, line);
  vfprintf(stderr, format, arguments);
  fputc('\n', stderr);
  va_end(arguments);
  _exit(EXIT_FAILURE);
}

void note_skip(const char* file, int line, const char* condition) {
  static atomic_flag is_noted = ATOMIC_FLAG_INIT; /* each thread of a test may get here */
  if (is_scenario) fail_scenario(file, line, "a scenario cannot skip, and needs %s", condition);
  if (atomic_flag_test_and_set(&is_noted)) return;
  printf("%s:%d: skipped, because it needs %s\n", file, line, condition);
  fflush(stdout);
  ++*skipped;
}

bool run_in_modes_with(engine_trait trait, const char* scenario) {
  if (!engine_is("auto") || getenv("TM_AUTO_MODE")) return false;
  bool has_run = false;
  for (const char* const* mode = speculative_modes; *mode; mode++) {
    if (!named_engine_has(*mode, trait)) continue;
    char setting[64];
    snprintf(setting, sizeof setting, "TM_AUTO_MODE=%s", *mode);
    const child_result child = run_self(scenario, SETTINGS(setting, "LIBTM_TEST_KEEP_MODE=1"));
    EXPECT_THAT(child.exit_status == 0, "%s: exit status %d, signal %d: %.1500s", setting,
                child.exit_status, child.signal, child.err);
    has_run = true;
  }
  return has_run;
}

static void* stay_registered(void* has_entered) {
  TM_THREAD_ENTER();
  raise_flag(has_entered);
  for (;;) pause();
  return NULL;
}

/* Whatever TM_AUTO_MODE says, `auto` does not speculate while only one thread is registered. */
static void register_an_idle_thread(void) {
  static test_flag has_entered;
  pthread_t thread;
  require(pthread_create(&thread, NULL, stay_registered, &has_entered) == 0, "pthread_create");
  pthread_detach(thread);
  await_flag(&has_entered);
}

void expect_case_passes_with(const char* case_name, const char* setting) {
  char selection[128];
  snprintf(selection, sizeof selection, "CK_RUN_CASE=%s", case_name);
  const child_result child =
      run_self(NULL, SETTINGS(selection, setting, "CK_VERBOSITY=normal", "CK_INCLUDE_TAGS",
                              "CK_EXCLUDE_TAGS", "CK_LOG_FILE_NAME", "CK_XML_LOG_FILE_NAME"));
  EXPECT_EXIT(child, EXIT_SUCCESS);
}

void expect_misuse(const child_result* child, const char* cause) {
  EXPECT_THAT(child->signal == SIGABRT, "no abort: exit status %d, signal %d: %.1500s",
              child->exit_status, child->signal, child->err);
  EXPECT_THAT(strncmp(child->err, "libtm: ", strlen("libtm: ")) == 0, "message: %.1500s",
              child->err);
  EXPECT_CONTAINS(child->err, cause);
}

static int run_scenario(const char* name) {
  for (const test_scenario* scenario = scenarios; scenario; scenario = scenario->next) {
    if (strcmp(scenario->name, name) != 0) continue;
    is_scenario = true;
    if (kept_mode()) register_an_idle_thread();
    scenario->run();
    return EXIT_SUCCESS;
  }
  fprintf(stderr, "no scenario %s; select tests with CK_RUN_CASE or CK_INCLUDE_TAGS\n", name);
  return EXIT_FAILURE;
}

int main(int argc, char** argv) {
  if (argc > 1) return run_scenario(argv[1]);
  printf("Engine %s, seed %llu\n", tm_engine_name(), (unsigned long long)test_seed());
  fflush(stdout);
  skipped = map_shared(sizeof *skipped);
  SRunner* runner = srunner_create(suite);
  srunner_run_all(runner, CK_ENV);
  const int run = srunner_ntests_run(runner);
  const int failed = srunner_ntests_failed(runner);
  srunner_free(runner);
  printf("Tests: %d passed, %d failed, %d skipped\n", run - failed - *skipped, failed, *skipped);
  /* A selection that matches nothing is a mistake, not a pass. */
  if (run == 0 || failed > 0) return EXIT_FAILURE;
  return run == *skipped ? EXIT_SKIPPED : EXIT_SUCCESS;
}
