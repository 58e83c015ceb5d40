#include "suite.h"

#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <tm/tm.h>

/* Only a hang should reach it, however loaded the machine. CK_TIMEOUT_MULTIPLIER scales it. */
enum { TIMEOUT_SECONDS = 120 };

static Suite* suite;
static test_scenario* scenarios;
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
  SRunner* runner = srunner_create(suite);
  srunner_run_all(runner, CK_ENV);
  /* A selection that matches nothing is a mistake, not a pass. */
  const bool passed = srunner_ntests_run(runner) > 0 && srunner_ntests_failed(runner) == 0;
  srunner_free(runner);
  return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
