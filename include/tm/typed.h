/* From typed lvalues to the bits that <tm/access.h> works on. Included by that header. */
#ifndef LIBTM_TYPED_H
#define LIBTM_TYPED_H

#include "runtime.h"

TM_INLINE uint64_t tm_bits_at(const void* address, size_t size) {
  uint64_t bits = 0;
  __builtin_memcpy(&bits, address, size);
  return bits;
}

#define TM_ADDRESS_(x) \
  (TM_REFUSE_ARRAY_(x), (void*)(uintptr_t)(const volatile void*)TM_ADDRESS_OF_(x))
#define TM_TARGET_(x) (TM_REFUSE_CONST_(x), TM_ADDRESS_(x))
#define TM_ARRAY_ERROR_ \
  "libtm cannot access an array; name an element, or use tm_read_bytes or tm_write_bytes"
#define TM_CONST_ERROR_ "libtm cannot write or reduce a const location; remove the const"
#define TM_SIZE_ERROR_ "libtm accesses 1, 2, 4 or 8 bytes; use tm_read_bytes or tm_write_bytes"

#ifdef __cplusplus

#include "needs_cxx17.hpp"

#include <type_traits>

namespace libtm::detail {

// Room for a T that may have no default constructor.
template <class T>
union Slot {
  Slot() {}
  char nothing;
  T value;
};

template <class Type>
struct Bytes {
  static_assert(!std::is_array_v<Type>, TM_ARRAY_ERROR_);
  // Compilers call a type trivially copyable even if it cannot be copied at all, as std::atomic.
  static_assert(std::is_array_v<Type> ||
                    (std::is_trivially_copyable_v<Type> && std::is_move_constructible_v<Type>),
                "libtm copies values as bytes; use a trivially copyable type, or a pointer to "
                "this one");
};

template <class Lvalue>
struct Scalar {
  using Type = std::remove_cv_t<std::remove_reference_t<Lvalue>>;
  static constexpr size_t size = sizeof(Type);
  static_assert(sizeof(Bytes<Type>) != 0 && size <= 8 && (size & (size - 1)) == 0, TM_SIZE_ERROR_);

  static Type from_bits(uint64_t bits) {
    Slot<Type> slot;
    __builtin_memcpy(static_cast<void*>(&slot), &bits, size);
    return static_cast<Type&&>(slot.value);
  }
  static uint64_t bits(Type value) { return tm_bits_at(__builtin_addressof(value), size); }
};

template <class Lvalue>
struct Writable {
  static_assert(!std::is_const_v<std::remove_reference_t<Lvalue>>, TM_CONST_ERROR_);
};

}  // namespace libtm::detail

#define TM_ADDRESS_OF_(x) __builtin_addressof(x) /* no bit-field: use the word that holds it */
#define TM_REFUSE_ARRAY_(x) static_cast<void>(0) /* Bytes does */
#define TM_REFUSE_CONST_(x) static_cast<void>(sizeof(::libtm::detail::Writable<decltype((x))>))
#define TM_SCALAR_(x) ::libtm::detail::Scalar<decltype(x)>
#define TM_TYPE_OF_(x) typename TM_SCALAR_(x)::Type
#define TM_SIZE_OF_(x) TM_SCALAR_(x)::size
#define TM_FROM_BITS_(x, bits) TM_SCALAR_(x)::from_bits(bits)
#define TM_TO_BITS_(x, v) TM_SCALAR_(x)::bits(v)

#else

#define TM_ADDRESS_OF_(x) &(x) /* no bit-field: use the word that holds it */

/* The comma drops const and volatile. */
#define TM_TYPE_OF_(x) __typeof__((void)0, (x))

#define TM_REQUIRE_(condition, message) __extension__({ _Static_assert(condition, message); })

/* Of __builtin_classify_type. Enums lie between integers and pointers, and arrays are pointers. */
enum {
  TM_INTEGER_CLASS_ = 1,
  TM_POINTER_CLASS_ = 5,
  TM_FLOATING_CLASS_ = 8,
  TM_COMPLEX_CLASS_ = 9
};

#define TM_IS_POINTER_(type) (__builtin_classify_type(*(type*)0) == TM_POINTER_CLASS_)
#define TM_SELECT_(condition, if_so, if_not) \
  __typeof__(*__builtin_choose_expr(condition, (if_so*)0, (if_not*)0))

/* The comma also turns an array into a pointer, and drops _Atomic. */
#define TM_DECAYED_(type) TM_SELECT_(TM_IS_POINTER_(type), TM_TYPE_OF_(*(type*)0), int)
#define TM_REFUSE_ARRAY_(x)                                                                \
  __extension__({                                                                          \
    typedef __typeof__(x) tm_declared_;                                                    \
    _Static_assert(                                                                        \
        !TM_IS_POINTER_(tm_declared_) ||                                                   \
            __builtin_types_compatible_p(tm_declared_, TM_DECAYED_(tm_declared_)) ||       \
            __builtin_types_compatible_p(tm_declared_, _Atomic TM_DECAYED_(tm_declared_)), \
        TM_ARRAY_ERROR_);                                                                  \
  })
#define TM_REFUSE_CONST_(x) \
  TM_REQUIRE_(!__builtin_types_compatible_p(__typeof__(x)*, const __typeof__(x)*), TM_CONST_ERROR_)

/* It names x once, since nested accesses multiply the text. */
size_t tm_unsupported_size(void) __attribute__((error(TM_SIZE_ERROR_)));
/* clang-format off */
#define TM_SIZE_OF_(x)                                                                     \
  (__extension__ _Generic((char(*)[sizeof(x)])0, char(*)[1]: 1UL, char(*)[2]: 2UL,         \
                          char(*)[4]: 4UL, char(*)[8]: 8UL, default: tm_unsupported_size()))
/* clang-format on */
#define TM_FROM_BITS_(x, bits) \
  ((void)0, *(TM_TYPE_OF_(x)*)__builtin_memcpy(&(TM_TYPE_OF_(x)){0}, &(uint64_t){bits}, sizeof(x)))

/* As a member, a struct or a vector takes v whole. A pointer to a variable-length array cannot be
 * a member. */
#define TM_AS_MEMBER_(type)                                \
  struct {                                                 \
    TM_SELECT_(TM_IS_POINTER_(type), int, type) tm_value_; \
  }
#define TM_HOLDER_(type) TM_SELECT_(TM_IS_POINTER_(type), type, TM_AS_MEMBER_(type))
/* Clang takes a compound literal inside a struct for a static one, so x must stay outside. */
#define TM_TO_BITS_(x, v)                                         \
  __extension__({                                                 \
    typedef TM_TYPE_OF_(x) tm_stored_;                            \
    tm_bits_at(&(TM_HOLDER_(tm_stored_)){v}, sizeof(tm_stored_)); \
  })

#endif

#define TM_READ_BY_(self, x) TM_FROM_BITS_(x, tm_load(self, TM_ADDRESS_(x), TM_SIZE_OF_(x)))
#define TM_WRITE_BY_(self, x, v) tm_store(self, TM_TARGET_(x), TM_TO_BITS_(x, v), TM_SIZE_OF_(x))
#define TM_LOCAL_WRITE_BY_(self, x, v) \
  tm_store_local(self, TM_TARGET_(x), TM_TO_BITS_(x, v), TM_SIZE_OF_(x))

#endif
