/* libtm: transactional memory for C11 and C++17.
 *
 *   TM_BEGIN();
 *   TM_WRITE(from->balance, TM_READ(from->balance) - amount);
 *   TM_RDX(to->balance, amount, TM_ADD);
 *   TM_END();
 *
 * A rollback returns to the begin as longjmp would: the function that began must still be running,
 * no C++ destructor runs, and a local variable that the transaction changed without TM_LOCAL_WRITE
 * has no defined value. Arguments in brackets are optional. */
#ifndef LIBTM_TM_H
#define LIBTM_TM_H

#include "access.h"
#include "barrier.h"
#include "declare.h"
#include "determinism.h"
#include "loops.h"
#include "mutex.h"
#include "object.h"
#include "order.h"
#include "rows.h"
#include "runtime.h"
#include "split.h"
#include "wait.h"

/* ---- Set-up. All four are optional: a thread registers on first use and leaves when it exits. */

/* TM_STARTUP([nthreads]), TM_THREAD_ENTER([id]) */
#define TM_STARTUP(...) tm_startup((long)(__VA_ARGS__ + 0))
#define TM_SHUTDOWN() tm_shutdown()
#define TM_THREAD_ENTER(...) \
  ((void)tm_thread_enter(sizeof(#__VA_ARGS__) > 1 ? (long)(__VA_ARGS__ + 0) : (long)TM_NO_ID))
#define TM_THREAD_EXIT() tm_thread_exit()

/* ---- Transactions. Nested ones flatten. ---- */

/* TM_BEGIN([readonly]). Read-only is a hint, and a write is still allowed. Only the mvcc engine
 * then restarts the transaction as a writer. */
#define TM_BEGIN(...) ((void)TM_BEGIN_WITH_(TM_READ_ONLY_IF_(__VA_ARGS__ + 0), 0))
#define TM_BEGIN_RO() TM_BEGIN(1)

/* TM_BEGIN_ORD(position[, readonly]). Positions start at 1 and have no gaps; the outcome equals
 * running the transactions one by one in that order. */
#define TM_BEGIN_ORD(...) TM_BEGIN_AT_(__VA_ARGS__, 0, 0)

/* Starts a new sequence of positions, while no ordered transaction runs. */
#define TM_ORDER_RESET(first) tm_order_reset(first)

#define TM_END() tm_end_before_what_follows(tm_current)

/* Rolls the outermost transaction back and runs it again. */
#define TM_RESTART() tm_restart()

/* if (TM_TRY()) { ...; TM_END(); } else { ... }
 * TM_CANCEL() rolls back to the innermost TM_TRY() and takes its else branch. */
#define TM_TRY() (TM_BEGIN_WITH_(TM_FLAG_CANCELLABLE, 0) != TM_CANCELLED)
#define TM_CANCEL() tm_cancel()

/* From here on the transaction runs exactly once, so it may do I/O. */
#define TM_IRREVOCABLE() tm_irrevocable()

/* Outside a transaction: waits until data just unlinked is safe to touch directly. */
#define TM_QUIESCE() tm_quiesce()

/* ---- Accesses. x is an lvalue of 1, 2, 4 or 8 bytes, evaluated once, and not const if it is
 * changed. Outside a transaction, each is a transaction of its own. ---- */

#define TM_READ(x) TM_READ_BY_(tm_current, x)
#define TM_WRITE(x, v) TM_WRITE_BY_(tm_current, x, v)

/* x = x op v without reading x, so that reductions do not conflict. op is TM_ADD, TM_MUL, TM_MIN,
 * TM_MAX, TM_AND, TM_OR or TM_XOR. v is converted to x's type; a pointer counts as an address.
 * x is an integer, pointer, float or double, or for TM_ADD a complex float or double. */
#define TM_RDX(x, v, op) TM_RDX_BY_(tm_current, x, v, op)

/* TM_RDX(to[k], from[k], op) for each k below count. `from` is read plainly; if the rows overlap,
 * each operand is the value from before. Outside a transaction, what is not split changes in one.
 */
#define TM_RDX_N(to, from, count, op) TM_RDX_N_BY_(tm_current, to, from, count, op)

/* Writes thread-private data; undone on rollback. */
#define TM_LOCAL_WRITE(x, v) TM_LOCAL_WRITE_BY_(tm_current, x, v)

/* Undone on rollback; they pair freely with malloc and free. A free waits until no transaction can
 * still read the block. */
#define TM_MALLOC(size) tm_malloc(size)
#define TM_FREE(block) tm_free(block)

/* ---- STAMP's and the ReduxSTM thesis's spellings, which convert values as a cast does ---- */

#define TM_SHARED_READ(x) TM_READ(x)
#define TM_SHARED_READ_P(x) TM_READ(x)
#define TM_SHARED_READ_F(x) TM_READ(x)
#define TM_SHARED_READ_D(x) TM_READ(x)
#define TM_SHARED_WRITE(x, v) TM_WRITE(x, (TM_TYPE_OF_(x))(v))
#define TM_SHARED_WRITE_P(x, v) TM_SHARED_WRITE(x, v)
#define TM_SHARED_WRITE_F(x, v) TM_SHARED_WRITE(x, v)
#define TM_SHARED_WRITE_D(x, v) TM_SHARED_WRITE(x, v)
#define TM_SHARED_RDX(x, v, op) TM_RDX(x, v, op)
#define TM_SHARED_RDX_P(x, v, op) TM_RDX(x, v, op)
#define TM_SHARED_RDX_F(x, v, op) TM_RDX(x, v, op)
#define TM_SHARED_RDX_D(x, v, op) TM_RDX(x, v, op)
#define TM_LOCAL_WRITE_P(x, v) TM_LOCAL_WRITE(x, (TM_TYPE_OF_(x))(v))
#define TM_LOCAL_WRITE_F(x, v) TM_LOCAL_WRITE_P(x, v)
#define TM_LOCAL_WRITE_D(x, v) TM_LOCAL_WRITE_P(x, v)
#define TM_ARG
#define TM_ARG_ALONE
#define TM_ARGDECL
#define TM_ARGDECL_ALONE

/* On a function's definition: atomic blocks in other files may call it. See <tm/atomic.h>. */
#ifdef __LIBTM_PLUGIN__
#define TM_CALLABLE TM_MARK_("callable")
#else
#define TM_CALLABLE /* empty, so that STAMP may define it again */
#endif

/* ---- Helpers of the macros above ---- */

#define TM_READ_ONLY_IF_(readonly) ((readonly) ? (unsigned)TM_FLAG_READ_ONLY : 0U)
#define TM_BEGIN_WITH_(flags, position) TM_BEGIN_BY_(tm_registered_thread(), flags, position)
#define TM_BEGIN_AT_(position, readonly, ...) \
  ((void)TM_BEGIN_WITH_(TM_FLAG_ORDERED | TM_READ_ONLY_IF_(readonly), (uint64_t)(position)))

#endif
