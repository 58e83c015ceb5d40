/* For tests that are built both with the plug-in and without it. */
#ifndef LIBTM_TESTS_ATOMIC_SUPPORT_H
#define LIBTM_TESTS_ATOMIC_SUPPORT_H

#include <tm/atomic.h>

#include "support/suite.h"

#ifdef __LIBTM_PLUGIN__

TM_PURE __attribute__((unused)) static bool is_first_run(void) {
  static __thread uint64_t undone_after = UINT64_MAX; /* so many commits */
  const bool is_first = undone_after != tm_stat("commits");
  undone_after = tm_stat("commits");
  return is_first;
}

/* Undoes the block's first run, so that it takes the instrumented copy and all of that is undone.
 */
#define RUN_TWICE() (is_first_run() ? TM_RESTART() : (void)0)

#else
#define RUN_TWICE() ((void)0)
#endif

#define EXPECT_NONE_IRREVOCABLE() EXPECT_EQ(tm_stat("irrevocable_calls"), 0)

/* Hides a value from the optimiser. */
__attribute__((noinline, unused)) static long opaque(long value) {
  __asm__("" : "+r"(value));
  return value;
}

#endif
