/* A mutex whose critical sections run side by side as hardware transactions, where the CPU has
 * them. Elsewhere it is an ordinary mutex. Included by <tm/tm.h>.
 *
 * It guards plain accesses, is not recursive, and does not exclude libtm's transactions. */
#ifndef LIBTM_MUTEX_H
#define LIBTM_MUTEX_H

#include <pthread.h>

#include "runtime.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The members are private. */
typedef struct tm_mutex_t {
  uint64_t held;
  uint64_t skips;
  pthread_mutex_t fallback;
} tm_mutex_t;

#define TM_MUTEX_INITIALIZER \
  { 0, 0, PTHREAD_MUTEX_INITIALIZER }

TM_API void tm_mutex_init(tm_mutex_t* mutex);
TM_API void tm_mutex_destroy(tm_mutex_t* mutex);
TM_API void tm_mutex_lock(tm_mutex_t* mutex);

/* 0 if it took the mutex, or EBUSY. It never elides. */
TM_API int tm_mutex_trylock(tm_mutex_t* mutex);

TM_API void tm_mutex_unlock(tm_mutex_t* mutex);

#ifdef __cplusplus
}
#endif

#endif
