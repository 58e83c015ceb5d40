/* Two threads and one barrier, with the interleaving forced: the early thread passes the barrier
 * while the late one has work left before it. */
#ifndef LIBTM_TESTS_BARRIER_RACE_H
#define LIBTM_TESTS_BARRIER_RACE_H

#include <tm/tm.h>

#include "support/suite.h"

#ifdef __cplusplus
extern "C" {
#endif

/* On a cache line of its own, for the model of hardware. */
typedef struct lone_word {
  long value __attribute__((aligned(128)));
} lone_word;

/* Whether the engine runs transactions ahead in a way that a test can watch. Real hardware hides
 * the test's flags along with everything else. */
bool visibly_runs_ahead(void);

/* The same, and the barrier's speculation is in software, where the late thread always wins. */
bool runs_ahead_in_software(void);

/* `early` passes a barrier and calls let_late_thread_go(). Then `late` runs and arrives. */
void race(void (*early)(void), void (*late)(void));

void let_late_thread_go(void);

/* The same, and waits until the late thread's work is done and the barrier is open. */
void let_late_thread_finish(void);

uint64_t speculative_commits(void);

#ifdef __cplusplus
}
#endif

#endif
