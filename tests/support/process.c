#include "process.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

/* Every sanitizer runtime defines it. */
void __sanitizer_set_report_path(const char* path) __attribute__((weak));

void require(bool succeeded, const char* step) {
  if (succeeded) return;
  fprintf(stderr, "test set-up failed: %s (%s)\n", step, strerror(errno));
  _exit(EXIT_FAILURE);
}

long scaled(long count) {
  const char* text = getenv("LIBTM_TEST_SCALE");
  if (!text || !*text) return count;
  char* end;
  const double scale = strtod(text, &end);
  require(!*end && scale > 0, "LIBTM_TEST_SCALE must be a positive number");
  const long result = (long)((double)count * scale);
  return result > 0 ? result : 1;
}

uint64_t test_seed(void) {
  const char* text = getenv("LIBTM_TEST_SEED");
  if (!text || !*text) return 1;
  char* end;
  const uint64_t seed = strtoull(text, &end, 10);
  require(!*end, "LIBTM_TEST_SEED must be a whole number");
  return seed;
}

bool setting_is(const char* variable, const char* value) {
  const char* actual = getenv(variable);
  return actual && strcasecmp(actual, value) == 0;
}

long memory_bytes(const char* field) {
  FILE* status = fopen("/proc/self/status", "r");
  require(status != NULL, "open /proc/self/status");
  const size_t length = strlen(field);
  long kilobytes = -1;
  char line[256];
  while (kilobytes < 0 && fgets(line, sizeof line, status)) {
    if (strncmp(line, field, length) == 0) kilobytes = strtol(line + length + 1, NULL, 10);
  }
  fclose(status);
  require(kilobytes >= 0, field);
  return kilobytes * 1024;
}

static FILE* messages;

void capture_stderr(void) {
  int ends[2];
  require(pipe(ends) == 0 && dup2(ends[1], STDERR_FILENO) >= 0, "pipe");
  messages = fdopen(ends[0], "r");
  require(messages != NULL, "fdopen");
}

void echo_message_with(const char* part) {
  char line[1024] = "";
  while (!strstr(line, part)) require(fgets(line, sizeof line, messages) != NULL, "fgets");
  fputs(line, stdout);
}

bool is_instrumented(void) { return __sanitizer_set_report_path || getenv("MESON_EXE_WRAPPER"); }
