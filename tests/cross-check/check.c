#include "check.h"

#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_ENTRIES = 256 };

struct TCase {
  const char* name;
  const char* tags;
  unsigned timeout;
  int count;
  struct {
    const TTest* test;
    int first, end;
  } loops[MOST_ENTRIES];
};

struct Suite {
  int count, run, failed;
  TCase* cases[MOST_ENTRIES];
};

static int next_index(int* count) {
  if (*count == MOST_ENTRIES) ck_abort_msg("too many tests; raise MOST_ENTRIES");
  return (*count)++;
}

Suite* suite_create(const char* name) {
  (void)name;
  return calloc(1, sizeof(Suite));
}

TCase* tcase_create(const char* name) {
  TCase* tests = calloc(1, sizeof *tests);
  tests->name = name;
  return tests;
}

void tcase_set_tags(TCase* tests, const char* tags) { tests->tags = tags; }

void tcase_set_timeout(TCase* tests, double seconds) { tests->timeout = (unsigned)seconds; }

void tcase_add_loop_test(TCase* tests, const TTest* test, int first, int end) {
  const int index = next_index(&tests->count);
  tests->loops[index].test = test;
  tests->loops[index].first = first;
  tests->loops[index].end = end;
}

void suite_add_tcase(Suite* suite, TCase* tests) {
  suite->cases[next_index(&suite->count)] = tests;
}

static bool share_a_word(const char* some, const char* others) {
  for (const char* a = some; *(a += strspn(a, " ")); a += strcspn(a, " ")) {
    for (const char* b = others; *(b += strspn(b, " ")); b += strcspn(b, " ")) {
      if (strcspn(a, " ") == strcspn(b, " ") && strncmp(a, b, strcspn(a, " ")) == 0) return true;
    }
  }
  return false;
}

static bool is_selected(const TCase* tests) {
  const char* name = getenv("CK_RUN_CASE");
  const char* included = getenv("CK_INCLUDE_TAGS");
  const char* excluded = getenv("CK_EXCLUDE_TAGS");
  return (!name || strcmp(name, tests->name) == 0) &&
         (!included || share_a_word(included, tests->tags)) &&
         !(excluded && share_a_word(excluded, tests->tags));
}

static bool passes(const TTest* test, int repetition, unsigned timeout) {
  fflush(NULL);
  const pid_t child = fork();
  if (child == 0) {
    setpgid(0, 0);
    alarm(timeout);
    test->fn(repetition);
    exit(EXIT_SUCCESS);
  }
  int status = 0;
  if (child < 0 || waitpid(child, &status, 0) != child) ck_abort_msg("cannot run %s", test->name);
  kill(-child, SIGKILL);
  if (status == 0) return true;
  printf("%s:%d: %s:%d: %s\n", test->file, test->line, test->name, repetition,
         WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "Failed");
  return false;
}

void srunner_run_all(SRunner* runner, int verbosity) {
  (void)verbosity;
  for (int i = 0; i < runner->count; i++) {
    const TCase* tests = runner->cases[i];
    for (int j = 0; j < tests->count && is_selected(tests); j++) {
      for (int k = tests->loops[j].first; k < tests->loops[j].end; k++) {
        runner->run++;
        runner->failed += !passes(tests->loops[j].test, k, tests->timeout);
      }
    }
  }
  printf("Checks: %d, Failures: %d\n", runner->run, runner->failed);
}

SRunner* srunner_create(Suite* suite) { return suite; }
int srunner_ntests_run(const SRunner* runner) { return runner->run; }
int srunner_ntests_failed(const SRunner* runner) { return runner->failed; }
void srunner_free(SRunner* runner) { (void)runner; }

void ck_abort_at(const char* file, int line, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  fprintf(stderr, "%s:%d: ", file, line);
  vfprintf(stderr, format, arguments);
  fputc('\n', stderr);
  va_end(arguments);
  _exit(EXIT_FAILURE);
}
