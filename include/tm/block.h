/* Atomic blocks without the TM_BEGIN family, for ports whose programs define those names. Other
 * programs include <tm/atomic.h>. */
#ifndef LIBTM_BLOCK_H
#define LIBTM_BLOCK_H

#include "runtime.h"

/* Every way out of the statement that follows commits. In C, `break` and `continue` must not leave
 * it. */
#define TM_ATOMIC TM_BLOCK_(0, 0, __COUNTER__)

/* The same at a position of the order, as TM_BEGIN_ORD. */
#define TM_ATOMIC_ORD(position) TM_BLOCK_(TM_FLAG_ORDERED, (uint64_t)(position), __COUNTER__)

/* On a function, and before a statement in a block: the plug-in leaves that code as it is. It may
 * run more than once, and no rollback undoes it. */
#define TM_PURE TM_MARK_("pure")
#ifdef __LIBTM_PLUGIN__
#define TM_PRIVATE TM_REGION_(tm_enter_private(TM_SITE_), tm_leave_private, 0, __COUNTER__)
#else
#define TM_PRIVATE
#endif

/* ---- Behind the macros ---- */

#ifdef __cplusplus
extern "C" {
#endif

/* Between these two the thread runs alone. The plug-in replaces both by tm_run_block, and the
 * result of the first then says whether the block was cancelled. */
TM_API int tm_enter_block(const char* site, unsigned flags, uint64_t position);
TM_API void tm_leave_block(const int* entered) __attribute__((nothrow));

/* Only the plug-in knows these. */
int tm_enter_private(const char* site);
void tm_leave_private(const int* entered) __attribute__((nothrow));
void tm_block_body_ends(const char* site) __attribute__((nothrow));

/* What the plug-in has found in a block, and in the functions that it calls. */
enum {
  TM_BLOCK_WRITES = 1,
  TM_BLOCK_ROLLS_BACK = 2,       /* by TM_RETRY, TM_RESTART or TM_CANCEL */
  TM_BLOCK_HIDES_CALLS = 4,      /* through a pointer, or to another file */
  TM_BLOCK_GOES_IRREVOCABLE = 8, /* on a path that is not an error's */
  TM_BLOCK_REDUCES_FLOATS = 16,
  TM_BLOCK_IS_LOOP_BODY = 32 /* all of one, and of nothing else */
};

/* One more of tm_thread's paths, which only the plug-in's code takes. `written_in_place` is then
 * the address of a sequence lock. While that equals the snapshot, a read outside the transaction's
 * own frames is a load, and logs two words: twice the address plus the size, and the value. */
enum { TM_PATH_VALUE_READ = 512 };

/* Two copies of a block's code. Each takes the locals that it needs from `context`, and leaves its
 * results beside them. */
typedef struct tm_block {
  const char* site;
  void (*plain)(void* context, int is_cancelled);
  void (*instrumented)(void* context, int is_cancelled);
  unsigned properties;
  unsigned owners; /* the context begins with so many pointers to what may own heap memory */
} tm_block;

/* Runs the block as a transaction. `flags` and `position` are tm_begin's. */
TM_API void tm_run_block(const tm_block* block, void* context, unsigned flags, uint64_t position);

void tm_break_leaves_block(void) __attribute__((
    error("libtm: in C, break cannot leave TM_ATOMIC or TM_PRIVATE; use goto, or set a variable")));

#ifdef __cplusplus
}
#endif

#define TM_BLOCK_(flags, position, id) \
  TM_REGION_(tm_enter_block(TM_SITE_, flags, position), tm_leave_block, 0, id)

/* With the plug-in, a block that TM_CANCEL() undoes. The program goes on behind it. */
#define TM_CANCELLABLE_BLOCK_(id) \
  TM_REGION_(tm_enter_block(TM_SITE_, TM_FLAG_CANCELLABLE, 0), tm_leave_block, TM_ENTERED_(id), id)

#define TM_JOIN_(name, id) name##id
#define TM_ENTERED_(id) TM_JOIN_(tm_entered_, id)
#define TM_GUARD_(enter, leave, id) \
  const int TM_ENTERED_(id) __attribute__((cleanup(leave), unused)) = enter

/* Without the plug-in no block is skipped. Saying so keeps GCC from warning that a function which
 * returns from a block may fall off its end. */
#ifdef __LIBTM_PLUGIN__
#define TM_SKIP_
#define TM_BODY_ENDS_ tm_block_body_ends(TM_SITE_)
#else
#define TM_SKIP_ __builtin_unreachable();
#define TM_BODY_ENDS_ (void)0
#endif

/* clang-format off */
#ifdef __cplusplus

#define TM_REGION_(enter, leave, is_skipped, id) \
  if (TM_GUARD_(enter, leave, id); is_skipped) { TM_SKIP_ } else

#else

/* Only a loop can declare a variable for the statement that follows. A `break` then reaches the
 * outer loop's step, and nothing else does. The unused label gives the body's end a place of its
 * own, by which the plug-in tells it from a `continue`. */
#define TM_REGION_(enter, leave, is_skipped, id)                                      \
  if (0) { TM_JOIN_(tm_left_, id):; } else                                            \
    for (TM_GUARD_(enter, leave, id);; tm_break_leaves_block())                       \
      for (;; __extension__({ TM_BODY_ENDS_; goto TM_JOIN_(tm_left_, id); }))         \
        if (is_skipped) { TM_JOIN_(tm_skipped_, id): __attribute__((unused)); TM_SKIP_ } else

#endif
/* clang-format on */

#endif
