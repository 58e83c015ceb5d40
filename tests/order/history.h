/* The order of commits as a string, which makes any difference between two runs visible. */
#ifndef LIBTM_TESTS_ORDER_HISTORY_H
#define LIBTM_TESTS_ORDER_HISTORY_H

#include <sched.h>

#include <tm/tm.h>

#include "support/suite.h"

static struct {
  long length;
  char text[8192];
} history;

#define EXPECT_HISTORY(expected)                                                      \
  EXPECT_THAT(strcmp(history.text, expected) == 0, "the order is %.900s, not %.900s", \
              history.text, expected)

static inline void append(int letter) {
  const long length = TM_READ(history.length);
  TM_WRITE(history.text[length], (char)letter);
  TM_WRITE(history.length, length + 1);
}

/* `site` is given, so that a stored log does not depend on these files' line numbers. */
static inline void commit_at(const char* site, int letter) {
  tm_begin(tm_registered_thread(), 0, 0, site);
  append(letter);
  TM_END();
}

static inline void commit(int letter) { commit_at("append", letter); }

/* Nothing, a short spin or a yield, at random. */
static inline void dawdle(uint64_t* random) {
  const uint64_t bits = next_random(random);
  if (bits % 8 == 0) sched_yield();
  for (volatile uint64_t spins = bits % 2 == 0 ? 0 : bits >> 53; spins > 0; spins = spins - 1) {
  }
}

#endif
