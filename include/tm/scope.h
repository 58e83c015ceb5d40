/* Transactions that roll back by unwinding. Programs use <tm/tm.hpp>, which is built on this. */
#ifndef LIBTM_SCOPE_H
#define LIBTM_SCOPE_H

#include "runtime.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { TM_BODY_RETURNED, TM_BODY_THREW, TM_BODY_UNWOUND };

/* The C++ side of a transaction; the library itself neither throws nor catches. */
typedef struct tm_body {
  /* Runs one attempt, keeps its result or exception, and returns a TM_BODY value. */
  int (*attempt)(void* context);
  /* Destroys what the attempt kept, if anything. */
  void (*discard)(void* context);
  /* Throws what makes `attempt` return TM_BODY_UNWOUND. If another exception is in flight, the
   * access that failed should catch it and be repeated, and will then succeed. */
  void (*unwind)(int another_is_in_flight);
  int (*exceptions_in_flight)(void);
} tm_body;

/* Runs attempts until one returns and commits, or throws and is rolled back. The other arguments
 * are tm_begin's. */
TM_API void tm_run_scope(const tm_body* body, void* context, unsigned flags, uint64_t position,
                         const char* site);

#ifdef __cplusplus
}
#endif

#endif
