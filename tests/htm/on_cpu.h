/* For the programs that run on a CPU with TSX, or under the emulator of one. They need no test
 * framework, whose own threads and forks would bind the symbols and map the pages in question. */
#ifndef LIBTM_TESTS_HTM_ON_CPU_H
#define LIBTM_TESTS_HTM_ON_CPU_H

#include <pthread.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#include <tm/tm.h>

#include "support/handshake.h"
#include "support/process.h"

enum { PAGE = 4096, ROUNDS = 6 };

static int failures;

static inline void report(const char* what, bool holds) {
  printf("%-4s %s\n", holds ? "ok" : "FAIL", what);
  fflush(stdout);
  failures += !holds;
}

/* The first rounds may bind a symbol or map a page on the fallback, and an interrupt may hit one.
 */
static inline void expect_in_hardware(const char* what, void (*transaction)(void)) {
  const uint64_t before = tm_stat("commits_hardware");
  for (int i = 0; i < ROUNDS; i++) transaction();
  report(what, tm_stat("commits_hardware") - before >= ROUNDS / 2);
}

static inline long* untouched_page(void) {
  void* page = mmap(NULL, PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  require(page != MAP_FAILED, "mmap");
  return (long*)page;
}

static inline void* stay_registered(void* has_entered) {
  TM_THREAD_ENTER();
  raise_flag((test_flag*)has_entered);
  for (;;) pause();
  return NULL;
}

/* Or `auto` would run the only thread directly. */
static inline void register_an_idle_thread(void) {
  static test_flag has_entered;
  pthread_t thread;
  require(pthread_create(&thread, NULL, stay_registered, &has_entered) == 0, "pthread_create");
  await_flag(&has_entered);
}

#endif
