/* Waiting for a change. Included by <tm/tm.h>. */
#ifndef LIBTM_WAIT_H
#define LIBTM_WAIT_H

#include <time.h>

#include "runtime.h"

#ifdef __cplusplus
extern "C" {
#endif

struct timespec;

TM_API void tm_retry(void) __attribute__((noreturn));
TM_API void tm_retry_until(const struct timespec* deadline);
TM_API void tm_retry_for(uint64_t nanoseconds);

/* Behind libtm::or_else: a part of a transaction that a retry leaves, in place of the whole. */
typedef struct tm_branch {
  void (*leave)(void); /* throws */
  struct tm_branch* outer;
  int was_irrevocable;
  int has_retried;
} tm_branch;

TM_API void tm_enter_branch(tm_branch* branch);
TM_API void tm_leave_branch(const tm_branch* branch);

/* tm_retry, but in a branch it returns, and the caller throws as `leave` would. */
TM_API void tm_retry_unless_in_branch(void);

#ifdef __cplusplus
}
#endif

/* Rolls the transaction back, sleeps until another commit changes something that it has read, and
 * runs it again. It may wake early; it never misses a change that lasts. */
#define TM_RETRY() tm_retry()

/* The same, but it also wakes at the deadline, a const struct timespec* on CLOCK_MONOTONIC. Once
 * that has passed the call returns, and the transaction goes on. */
#define TM_RETRY_UNTIL(deadline) tm_retry_until(deadline)

/* The same with a limit, which counts from the transaction's first call, over all its attempts. */
#define TM_RETRY_FOR(nanoseconds) tm_retry_for(nanoseconds)

#endif
