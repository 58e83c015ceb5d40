/* GCC installs no header for its ABI. */
#ifndef LIBTM_TESTS_GNU_TM_H
#define LIBTM_TESTS_GNU_TM_H

#include <stdlib.h>

#include "support/suite.h"

#define SAFE __attribute__((transaction_safe, noinline))
#define PURE __attribute__((transaction_pure, noipa))
#define UNSAFE __attribute__((transaction_unsafe, noinline))
#define CANCELS_OUTER __attribute__((transaction_may_cancel_outer, noinline))

/* [[outer]], which C11 lacks. */
#define OUTER __attribute__((outer))

#ifdef __cplusplus
extern "C" {
#endif

enum { OUTSIDE, RETRYABLE, IRREVOCABLE, NO_TRANSACTION_ID = 1 };

__attribute__((transaction_pure)) int _ITM_inTransaction(void);
__attribute__((transaction_pure)) uint64_t _ITM_getTransactionId(void);
__attribute__((transaction_pure)) void _ITM_addUserUndoAction(void (*action)(void*), void*);
__attribute__((transaction_pure)) void _ITM_addUserCommitAction(void (*action)(void*), uint64_t,
                                                                void*);
const char* _ITM_libraryVersion(void);
int _ITM_versionCompatible(int version);

#ifdef __cplusplus
}
#endif

/* Conditions that the compiler cannot see through. A block that contains a cancel always takes its
 * instrumented path. */
PURE __attribute__((unused)) static bool yes(void) { return true; }
PURE __attribute__((unused)) static bool no(void) { return false; }

#endif
