/* Barriers. Included by <tm/tm.h>. */
#ifndef LIBTM_BARRIER_H
#define LIBTM_BARRIER_H

#include "runtime.h"

#ifdef __cplusplus
extern "C" {
#endif

TM_API void tm_barrier_init(long threads);
TM_API void tmbarrier(void);

#ifdef __cplusplus
}
#endif

/* Sets the number of threads that meet. TM_STARTUP(nthreads) sets it too. */
#define TM_BARRIER_INIT(nthreads) tm_barrier_init(nthreads)

/* Always as safe as pthread_barrier_wait, whatever code follows. */
#define TM_BARRIER() tmbarrier()

#endif
