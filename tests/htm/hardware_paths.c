/* usage: hardware-paths real|model|failing
 * Checks results, and that the engine of TM_ALGO took the paths that such hardware should give:
 * real hardware and the model commit, while an emulator's tbegin fails every time. */
#include <stdio.h>
#include <string.h>

#include <tm/tm.h>

#include "support/process.h"
#include "support/threads.h"

enum { THREADS = 2, TOO_MANY_LINES = 4096 };

typedef struct line {
  _Alignas(128) long value;
} line;

static line own[THREADS], staged[THREADS], locked[THREADS], shared, in_order, large[TOO_MANY_LINES];
static tm_mutex_t mutex = TM_MUTEX_INITIALIZER;
static int failures;
static long rounds;
static bool is_failing;

static void report(const char* what, bool holds) {
  printf("%-4s %s\n", holds ? "ok" : "FAIL", what);
  failures += !holds;
}

static void report_some(const char* counter) {
  const uint64_t count = tm_stat(counter);
  printf("%-4s %s: %llu\n", count != 0 ? "ok" : "FAIL", counter, (unsigned long long)count);
  failures += count == 0;
}

/* Each kind of transaction must reach the hardware, not only the first. */
static void run(const char* what, void (*body)(const test_thread*), void* argument) {
  const uint64_t before = tm_stat("commits_hardware");
  run_threads(THREADS, body, argument);
  if (!is_failing) report(what, tm_stat("commits_hardware") > before);
}

static void increment(line* counter) {
  TM_BEGIN();
  TM_WRITE(counter->value, TM_READ(counter->value) + 1);
  TM_END();
}

static void count(const test_thread* self) {
  for (int i = 0; i < rounds; i++) increment(i % 4 == 0 ? &shared : &own[self->id]);
}

static void count_in_order(const test_thread* self) {
  for (long position = self->id + 1; position <= rounds; position += THREADS) {
    TM_BEGIN_ORD(position);
    if (TM_READ(in_order.value) == position - 1) TM_WRITE(in_order.value, position);
    TM_END();
  }
}

static void count_in_stages(const test_thread* self) {
  for (int i = 0; i < rounds; i++) {
    increment(&staged[self->id]);
    self->shared ? TM_BARRIER() : TM_BARRIER_SPEC(2);
  }
  TM_BARRIER_SYNC();
}

static void count_under_mutex(const test_thread* self) {
  for (int i = 0; i < rounds; i++) {
    tm_mutex_lock(&mutex);
    locked[i % 4 == 0 ? 0 : self->id].value++;
    tm_mutex_unlock(&mutex);
  }
}

static void overflow(void) {
  TM_BEGIN();
  for (int i = 0; i < TOO_MANY_LINES; i++) TM_WRITE(large[i].value, i);
  TM_END();
}

int main(int argc, char** argv) {
  const char* kind = argc == 2 ? argv[1] : "";
  const bool is_real = strcmp(kind, "real") == 0;
  is_failing = strcmp(kind, "failing") == 0;
  rounds = scaled(2000);
  require(is_real || is_failing || strcmp(kind, "model") == 0, "say real, model or failing");

  run("counters commit in hardware", count, NULL);
  report("counters", shared.value + own[0].value + own[1].value == THREADS * rounds);
  run("ordered transactions commit in hardware", count_in_order, NULL);
  report("order", in_order.value == rounds);
  run("stages commit in hardware", count_in_stages, is_real || is_failing ? &shared : NULL);
  report("barriers", staged[0].value == rounds && staged[1].value == rounds);
  run_threads(THREADS, count_under_mutex, NULL);
  report("mutex", locked[0].value + locked[1].value == THREADS * rounds);
  overflow();
  report("overflow", large[TOO_MANY_LINES - 1].value == TOO_MANY_LINES - 1);

  report_some("commits_fallback");
  if (is_failing) {
    report("no commit in hardware", tm_stat("commits_hardware") == 0);
    report_some("aborts_hardware_other");
    report_some("speculations_lost");
    return failures != 0;
  }
  if (is_real) report_some("mutex_elisions");
  if (!is_real) report_some("aborts_hardware_capacity");
#ifdef __x86_64__
  if (is_real) return failures != 0; /* TSX has neither of the last two features */
#endif
  report_some("commits_rollback_only");
  report_some("barriers_passed_early");
  if (is_real) {
    report("speculative commits", tm_stat("commits_nonspeculative") < tm_stat("commits"));
  }
  return failures != 0;
}
