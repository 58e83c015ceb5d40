/* Stepping out of the deterministic commit order. Included by <tm/tm.h>. */
#ifndef LIBTM_DETERMINISM_H
#define LIBTM_DETERMINISM_H

#include "runtime.h"

#ifdef __cplusplus
extern "C" {
#endif

TM_API void tm_pause(void);
TM_API void tm_resume(void);

#ifdef __cplusplus
}
#endif

/* Under tpo, threads commit in turn, so one that blocks holds up all. Between these two, which go
 * outside any transaction, the others do not wait for this thread. They do not nest, and do nothing
 * where there is no round. */
#define TM_PAUSE() tm_pause()
#define TM_RESUME() tm_resume()

#endif
