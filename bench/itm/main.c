/* usage: itm-bench WORKLOAD THREADS [OPERATIONS]
 * The threads share a fixed list of operations. Prints the time, and fails if the result is wrong.
 */
#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "bench.h"
#include "harness/random.h"

enum { MOST_THREADS = 1024, EXIT_USAGE = 2 };

const char* _ITM_libraryVersion(void);

typedef struct Runner {
  pthread_t handle;
  long first, count;
  long total;
} Runner;

static const Benchmark* benchmark;
static pthread_barrier_t start_line;
static Runner runners[MOST_THREADS];

static void* work(void* argument) {
  Runner* self = argument;
  const long end = self->first + self->count;
  long total = 0;
  pthread_barrier_wait(&start_line);
  for (long i = self->first; i < end; i++) total += benchmark->operate(scramble(i + 1));
  self->total = total;
  return NULL;
}

static const Benchmark* find_benchmark(const char* name) {
  const Benchmark* all[] = {&list_benchmark, &hashset_benchmark, &tree_benchmark, &bank_benchmark};
  for (size_t i = 0; i < sizeof all / sizeof *all; i++) {
    if (strcmp(all[i]->name, name) == 0) return all[i];
  }
  return NULL;
}

/* 0 unless the text is a number from 1 to `most`. */
static long parse_count(const char* text, long most) {
  char* end;
  errno = 0;
  const long count = strtol(text, &end, 10);
  return errno == 0 && *end == '\0' && count >= 1 && count <= most ? count : 0;
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

static int usage(void) {
  fprintf(stderr, "usage: itm-bench list|hashset|tree|bank THREADS(1-%d) [OPERATIONS]\n",
          MOST_THREADS);
  return EXIT_USAGE;
}

int main(int argc, char** argv) {
  if (argc < 3 || argc > 4 || !(benchmark = find_benchmark(argv[1]))) return usage();
  const long threads = parse_count(argv[2], MOST_THREADS);
  const long operations = argc == 4 ? parse_count(argv[3], LONG_MAX) : benchmark->operations;
  if (threads == 0 || operations == 0) return usage();

  benchmark->set_up();
  pthread_barrier_init(&start_line, NULL, threads + 1);
  for (long id = 0, first = 0; id < threads; first += runners[id++].count) {
    runners[id].first = first;
    runners[id].count = (operations - first) / (threads - id);
    if (pthread_create(&runners[id].handle, NULL, work, &runners[id]) != 0) {
      fputs("itm-bench: cannot start a thread; use fewer\n", stderr);
      return EXIT_FAILURE;
    }
  }
  const double start = now();
  pthread_barrier_wait(&start_line);
  long total = 0;
  for (long id = 0; id < threads; id++) {
    pthread_join(runners[id].handle, NULL);
    total += runners[id].total;
  }
  const double seconds = now() - start;

  const bool is_right = benchmark->check(total);
  printf("%s threads=%ld operations=%ld seconds=%.4f result=%s runtime=\"%s\"\n", benchmark->name,
         threads, operations, seconds, is_right ? "ok" : "WRONG", _ITM_libraryVersion());
  return is_right ? EXIT_SUCCESS : EXIT_FAILURE;
}
