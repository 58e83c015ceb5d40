/* allocation-sweep [logs]: runs a program again and again, and fails the library's first
 * allocation, then its second, and so on: once that one alone, and once every one from there on.
 * Each run must give the right result, or say that memory ran out and leave no transaction half
 * done. With "logs" it sweeps the settings that read or write files instead.
 *
 * The library is linked in, with its allocation functions wrapped by the linker. */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "every_log.h"
#include "support/child.h"
#include "support/process.h"

enum { REFUSED = 2, HALF_DONE = 3, NOT_REACHED = 4, FEWEST_POINTS = 10 };

/* ---- In each run ---- */

static long allocations;

static long first_failure(void) {
  const char* text = getenv("FAIL_AT");
  return text ? strtol(text, NULL, 10) : 0;
}

static bool should_fail(void) {
  const long first = first_failure();
  const long number = __atomic_add_fetch(&allocations, 1, __ATOMIC_RELAXED);
  if (first == 0 || number < first || (number > first && !getenv("KEEP_FAILING"))) return false;
  errno = ENOMEM;
  return true;
}

#define WRAP(type, function, failure, parameters, arguments)      \
  type __real_##function parameters;                              \
  type __wrap_##function parameters {                             \
    return should_fail() ? failure : __real_##function arguments; \
  }

WRAP(void*, malloc, NULL, (size_t size), (size))
WRAP(void*, calloc, NULL, (size_t count, size_t size), (count, size))
WRAP(void*, realloc, NULL, (void* block, size_t size), (block, size))
WRAP(void*, aligned_alloc, NULL, (size_t alignment, size_t size), (alignment, size))
WRAP(char*, strndup, NULL, (const char* text, size_t size), (text, size))
WRAP(void*, mmap, MAP_FAILED, (void* at, size_t size, int access, int flags, int file, off_t from),
     (at, size, access, flags, file, from))
WRAP(void*, mmap64, MAP_FAILED,
     (void* at, size_t size, int access, int flags, int file, off_t from),
     (at, size, access, flags, file, from))

/* Only the main thread writes, and it may be anywhere when another gives up. */
static void inspect_after_abort(int signal_number) {
  (void)signal_number;
  if (gettid() == getpid() && !is_between_transactions()) _exit(HALF_DONE);
}

static int run_once(void) {
  sigaction(SIGABRT, &(struct sigaction){.sa_handler = inspect_after_abort}, NULL);
  if (!use_every_log()) return EXIT_FAILURE;
  return allocations < first_failure() ? NOT_REACHED : EXIT_SUCCESS;
}

/* ---- The sweep ---- */

static bool is_acceptable(const child_result* run) {
  if (run->exit_status == EXIT_SUCCESS || run->exit_status == NOT_REACHED) return true;
  const char* message = strstr(run->err, "libtm: ");
  return (run->signal == SIGABRT || run->exit_status == REFUSED) && message &&
         strstr(message, "memory");
}

static bool sweep(const char* setting, const char* persistence) {
  enum { LAST_POINTS = 6 };
  int survived = 0, returns_left = 20;
  for (int point = 1;; point++) {
    char fail_at[32];
    snprintf(fail_at, sizeof fail_at, "FAIL_AT=%d", point);
    const child_result run = run_self("run", SETTINGS(fail_at, persistence, setting));
    if (!is_acceptable(&run)) {
      printf("%s %s %s: exit status %d, signal %d\n%s%s", setting, fail_at, persistence,
             run.exit_status, run.signal, run.out, run.err);
      return false;
    }
    /* Timing decides how much a run allocates, so a short one may hide the last points. */
    if (run.exit_status == NOT_REACHED && survived == 0 && point > LAST_POINTS &&
        returns_left-- > 0) {
      point -= LAST_POINTS;
    } else if (run.exit_status == NOT_REACHED) {
      printf("%s %s: %d points, %d survived\n", setting, persistence, point - 1, survived);
      return point > FEWEST_POINTS && survived > 0;
    }
    survived += run.exit_status == EXIT_SUCCESS;
  }
}

static bool sweep_once_each(const char* setting) { return sweep(setting, "KEEP_FAILING"); }

static bool sweep_with_file(const char* variable, const char* path) {
  char setting[128];
  snprintf(setting, sizeof setting, "%s=%s", variable, path);
  return sweep_once_each(setting);
}

static bool sweep_file_settings(void) {
  char path[] = "/tmp/libtm-sweep-XXXXXX";
  const int file = mkstemp(path);
  require(file >= 0 && dprintf(file, "TM_STATS=json\nTM_PROFILE=1\n") > 0 && close(file) == 0,
          "mkstemp");
  /* The last run of a sweep has no failure, so it leaves a whole recording. */
  const bool passed = sweep_with_file("TM_CONFIG", path) && unlink(path) == 0 &&
                      sweep_with_file("TM_RECORD", path) && sweep_with_file("TM_REPLAY", path);
  unlink(path);
  return passed;
}

int main(int argc, char** argv) {
  if (argc > 1 && strcmp(argv[1], "run") == 0) return run_once();
  const bool passed = argc > 1
                          ? sweep_file_settings()
                          : sweep_once_each("TM_STATS=0") && sweep("TM_STATS=0", "KEEP_FAILING=1");
  return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
