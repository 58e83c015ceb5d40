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

TM_API void tm_split_with(void* array, size_t count, size_t size, const void* identity,
                          void (*combine)(void* into, const void* from));
/* The same for an operator with state. The merge ends by calling `release`, unless that is null. */
TM_API void tm_split_with_context(void* array, size_t count, size_t size, const void* identity,
                                  void (*combine)(void* into, const void* from, void* context),
                                  void* context, void (*release)(void* context));
TM_API void* tm_view(const volatile void* array);
TM_API void* tm_try_view(const volatile void* array);
/* Either, for a caller that knows how many bytes it means. They must lie in one split. */
TM_API void* tm_view_bytes(const volatile void* array, size_t bytes, int may_fail);

#ifdef __cplusplus
}
#endif

/* Each language defines, for a pointer to elements or to rows of any rank:
 *   TM_FIRST_(array)       a pointer to the first element
 *   TM_LIKE_(array, p)     p with the type of that pointer */

#ifdef __cplusplus

namespace libtm::detail {

template <class T>
auto* first_element(T* array) {
  return reinterpret_cast<std::remove_all_extents_t<T>*>(array);
}

}  // namespace libtm::detail

#define TM_FIRST_(array) ::libtm::detail::first_element(__builtin_addressof(*(array)))
#define TM_LIKE_(array, p) static_cast<__typeof__(__builtin_addressof(*(array)))>(p)

#else

/* Declares `inner` as the type of an element of `outer`, or as `outer` if that is no array. */
#define TM_PEEL_(outer, inner)               \
  typedef __typeof__(*__builtin_choose_expr( \
      __builtin_types_compatible_p(outer, TM_TYPE_OF_(*(outer*)1)), (outer*)1, *(outer*)1)) inner

#define TM_FIRST_(array)                    \
  __extension__({                           \
    typedef __typeof__(*(array)) tm_rank0_; \
    TM_PEEL_(tm_rank0_, tm_rank1_);         \
    TM_PEEL_(tm_rank1_, tm_rank2_);         \
    TM_PEEL_(tm_rank2_, tm_rank3_);         \
    TM_PEEL_(tm_rank3_, tm_rank4_);         \
    TM_PEEL_(tm_rank4_, tm_rank5_);         \
    TM_PEEL_(tm_rank5_, tm_rank6_);         \
    TM_PEEL_(tm_rank6_, tm_rank7_);         \
    (tm_rank7_*)(array);                    \
  })
#define TM_LIKE_(array, p) ((__typeof__(&*(array)))(p))

#endif

/* How many things of `size` bytes make up array[0..count). */
TM_CONST_INLINE size_t tm_count_in_(size_t count, size_t row_size, size_t size) {
  return count * (row_size / size);
}
#define TM_NUMBERS_IN_(array, count)                                            \
  (tm_count_in_((size_t)(count), sizeof(*(array)), sizeof(*TM_FIRST_(array))) * \
   TM_PARTS_OF_(*TM_FIRST_(array)))

/* From here to TM_MERGE, a TM_RDX by `op` of array[0..count) may stay with the thread that made it.
 * One thread calls it, outside a transaction. Meanwhile, touch those elements only through libtm.
 * Every guarantee holds but the order of floating-point operands. Reads, writes and other
 * operators are slow, a TM_RDX outside any transaction is faster, and a view is the fastest. If the
 * array has several ranks, `count` is its first extent. */
#define TM_SPLIT(array, count, op)                                      \
  tm_split(TM_TARGET_(*TM_FIRST_(array)), TM_NUMBERS_IN_(array, count), \
           TM_KIND_OF_(*TM_FIRST_(array), op))

/* The same for TM_ADD on float or double, real or complex. Each element becomes the exact sum,
 * rounded once. */
#define TM_SPLIT_EXACT(array, count)                                          \
  tm_split_exact(TM_TARGET_(*TM_FIRST_(array)), TM_NUMBERS_IN_(array, count), \
                 TM_KIND_OF_(*TM_FIRST_(array), TM_ADD))

/* A split by the program's own associative and commutative operator, for use through views.
 * `identity` points to an element that changes nothing, and is copied. combine(into, from) may run
 * on any thread, several at once, and must not call libtm. */
#define TM_SPLIT_WITH(array, count, identity, combine)                                 \
  ((void)sizeof(char[sizeof(*(identity)) % sizeof(*TM_FIRST_(array)) == 0 ? 1 : -1]),  \
   tm_split_with(TM_TARGET_(*TM_FIRST_(array)),                                        \
                 tm_count_in_((size_t)(count), sizeof(*(array)), sizeof(*(identity))), \
                 sizeof(*(identity)), identity, combine))

/* For a pointer into a split array: the same place in this thread's view, where the thread
 * accumulates by the split's operator with plain code. What the view holds means nothing else.
 * Asking again is cheap, and gives the same pointer until TM_MERGE. Ask outside a transaction. From
 * then on the array may only be reduced, and TM_MERGE must wait until all views are done with. */
#define TM_VIEW(array) TM_LIKE_(array, tm_view(array))

/* The same, but null if there is no memory for a view, where TM_VIEW ends the program. */
#define TM_TRY_VIEW(array) TM_LIKE_(array, tm_try_view(array))

/* Puts every earlier reduction in the array, which can then be used plainly. One thread calls it,
 * outside a transaction. */
#define TM_MERGE(array) tm_merge(array)

#endif
