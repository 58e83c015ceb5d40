/* The programs for TM_ATOMIC, in C and C++. */
#include <tm/atomic.h>

#include "../data.h"
#include "direct.h"
#include "plain_heap.h"

#define SAFE
#define PURE

#define BEGIN TM_ATOMIC {
#define BEGIN_TRY TM_CANCELLABLE_BLOCK_(__COUNTER__) {
#define BEGIN_OUTER BEGIN_TRY
#define BEGIN_RELAXED BEGIN
#define END }
#define END_TRY }
#define END_OUTER }
#define END_RELAXED }
#define CANCEL() TM_CANCEL()
#define CANCEL_OUTER() TM_CANCEL()
#define CATCH_INSIDE catch (const Error&)

HELPER TM_PURE int must_restart(int site) { return is_first_visit(site); }
#define RESTART_ONCE(site) \
  if (must_restart(site)) TM_RESTART()
#define IRREVOCABLE() (void)rand()
