/* Sequential loops run in parallel. Included by <tm/tm.h>. */
#ifndef LIBTM_LOOPS_H
#define LIBTM_LOOPS_H

#include "runtime.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Runs body(i, ctx) for each i in [begin, end), `chunk` iterations to an ordered transaction, with
 * the outcome of the sequential loop. With `chunk` 0 the runtime chooses, from the range alone.
 * The body is transactional code: it may run again, on any thread, and on an earlier state. Inside
 * a transaction, the whole loop is part of that transaction. */
TM_API void tm_parallel_for(int64_t begin, int64_t end, int64_t chunk,
                            void (*body)(int64_t i, void* ctx), void* ctx);

/* In a body: makes this iteration the last of the innermost loop. The body runs on to its end. */
TM_API void tm_parallel_break(void);

/* Sets the number of threads of later loops, up to 1024. 0 goes back to TM_THREADS. */
TM_API void tm_parallel_threads(long threads);

#ifdef __cplusplus
}
#endif

#endif
