/* The programs for gcc -fgnu-tm, in C and C++. */
#include "../data.h"
#include "direct.h"
#include "plain_heap.h"

#define SAFE __attribute__((transaction_safe))
#define PURE __attribute__((transaction_pure))

#define BEGIN __transaction_atomic {
#define BEGIN_TRY BEGIN
#define BEGIN_OUTER __transaction_atomic [[outer]] {
#define BEGIN_RELAXED __transaction_relaxed {
#define END }
#define END_TRY }
#define END_OUTER }
#define END_RELAXED }
#define CANCEL() __transaction_cancel
#define CANCEL_OUTER() __transaction_cancel [[outer]]
/* GCC 12 crashes on a typed catch inside a transaction. */
#define CATCH_INSIDE catch (...)

HELPER APART __attribute__((transaction_unsafe)) void unsafe_call(void) { __asm__ volatile(""); }
#define IRREVOCABLE() unsafe_call()
