/* GCC's transactions as atomic blocks. `tm-cc -fgnu-tm` puts this before each source file, so it
 * includes nothing, and takes no name that a program could have. */
#ifndef __ASSEMBLER__
#pragma clang system_header

#define transaction_safe annotate("libtm.callable")
#define transaction_safe_dynamic transaction_safe
#define transaction_callable transaction_safe
#define transaction_may_cancel_outer transaction_safe
#define transaction_pure annotate("libtm.pure")
#define transaction_unsafe annotate("libtm.unsafe")
#define transaction_wrap(function) \
  _Pragma("GCC error \"libtm: transaction_wrap is not supported; call the wrapper by its name\"")

/* GCC has no header for these, so programs declare them. */
#define _ITM_inTransaction tm_llvm_gcc_in_transaction
#define _ITM_addUserCommitAction tm_llvm_gcc_on_commit
#define _ITM_addUserUndoAction tm_on_abort

/* Tells the plug-in to make no reductions, which a transaction_pure function would not see. */
static const char __libtm_mark __asm__("libtm.gnu_tm") __attribute__((used)) = 0;

void __libtm_aim_cancel(int) __asm__("tm_llvm_gcc_aim_cancel") __attribute__((nothrow));
void __libtm_pass_cancel_on(void) __asm__("tm_llvm_gcc_pass_cancel_on");
void __libtm_write_in_place(void) __asm__("tm_llvm_gcc_write_in_place");
void __libtm_cancel(void) __asm__("tm_cancel") __attribute__((noreturn));
int __libtm_enter(const char*, unsigned, __UINT64_TYPE__) __asm__("tm_enter_block");
void __libtm_leave(const int*) __asm__("tm_leave_block") __attribute__((nothrow));

#define __LIBTM_QUOTE(text) #text
#define __LIBTM_QUOTE_VALUE(macro) __LIBTM_QUOTE(macro)
#define __LIBTM_CANCELLABLE 4 /* TM_FLAG_CANCELLABLE */
#define __LIBTM_ENTER(flags)                                                       \
  const int __libtm_is_cancelled __attribute__((cleanup(__libtm_leave), unused)) = \
      __libtm_enter(__FILE__ ":" __LIBTM_QUOTE_VALUE(__LINE__), flags, 0)

#define __LIBTM_CANCEL (__libtm_aim_cancel(0), __libtm_cancel())
#define __LIBTM_CANCEL_OUTER (__libtm_aim_cancel(1), __libtm_cancel())

/* clang-format off */
#ifdef __LIBTM_KEYWORDS__

/* gnu_tm/keywords.cpp replaces each pragma by some of the macros below. */
#define __transaction_atomic _Pragma("libtm_keyword atomic")
#define __transaction_relaxed _Pragma("libtm_keyword relaxed")
#define __transaction_cancel _Pragma("libtm_keyword cancel")

#define __LIBTM_BLOCK { __LIBTM_ENTER(0); __libtm_write_in_place();
#define __LIBTM_CANCELLABLE_BLOCK \
  { __LIBTM_ENTER(__LIBTM_CANCELLABLE); \
    if (__libtm_is_cancelled) __libtm_pass_cancel_on(); else if (__libtm_write_in_place(), 1)
#define __LIBTM_OUTER_BLOCK \
  { __LIBTM_ENTER(__LIBTM_CANCELLABLE); if (!__libtm_is_cancelled && (__libtm_write_in_place(), 1))
#define __LIBTM_BLOCK_END }
#define __LIBTM_EXPRESSION __extension__({ __LIBTM_ENTER(0); __libtm_write_in_place();
#define __LIBTM_EXPRESSION_END ; })

#else

/* libtm was built without Clang's own headers. Plain blocks and cancels still work. */
#include <tm/block.h>
#define __transaction_atomic TM_CANCELLABLE_BLOCK_(__COUNTER__) if (__libtm_write_in_place(), 0) {} else
#define __transaction_relaxed TM_ATOMIC if (__libtm_write_in_place(), 0) {} else
#define __transaction_cancel __LIBTM_CANCEL

#endif
/* clang-format on */

#endif
