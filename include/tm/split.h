/* Reductions that stay with their thread. Included by <tm/tm.h>. */
#ifndef LIBTM_SPLIT_H
#define LIBTM_SPLIT_H

#include "access.h"

#ifdef __cplusplus
extern "C" {
#endif

TM_API void tm_split(void* array, size_t count, unsigned kind);
TM_API void tm_split_exact(void* array, size_t count, unsigned kind);
TM_API void tm_merge(const volatile void* array);
/* Inside a transaction: whether reductions of that kind at the address now stay with the thread.
 * Weak, because any C++ sum may ask, and the library can be built without splits. */
TM_API __attribute__((weak)) int tm_is_split(const void* address, unsigned kind);

#ifdef __cplusplus
}
#endif

/* From here to TM_MERGE, a TM_RDX by `op` of array[0..count) may stay with the thread that made it.
 * One thread calls it, outside a transaction. Meanwhile, touch those elements only through libtm.
 * Every guarantee holds but the order of floating-point operands. Reads, writes and other
 * operators are slow, and a TM_RDX outside any transaction is the fastest. */
#define TM_SPLIT(array, count, op) \
  tm_split(TM_TARGET_(*(array)), (size_t)(count)*TM_PARTS_OF_(*(array)), TM_KIND_OF_(*(array), op))

/* The same for TM_ADD on float or double, real or complex. Each element becomes the exact sum,
 * rounded once. */
#define TM_SPLIT_EXACT(array, count)                                           \
  tm_split_exact(TM_TARGET_(*(array)), (size_t)(count)*TM_PARTS_OF_(*(array)), \
                 TM_KIND_OF_(*(array), TM_ADD))

/* Puts every earlier reduction in the array, which can then be used plainly. One thread calls it,
 * outside a transaction. */
#define TM_MERGE(array) tm_merge(array)

#endif
