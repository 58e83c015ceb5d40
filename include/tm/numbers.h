/* What a reduction makes of a type, an operator and an operand. Included by <tm/access.h>. */
#ifndef LIBTM_NUMBERS_H
#define LIBTM_NUMBERS_H

#include "typed.h"

#define TM_ADD '+'
#define TM_MUL '*'
#define TM_MIN '<'
#define TM_MAX '>'
#define TM_AND '&'
#define TM_OR '|'
#define TM_XOR '^'

/* With -fgnu-tm, GCC refuses to inline a function that touches no memory, even if it is forced. */
#define TM_CONST_INLINE static inline __attribute__((unused))

/* The library knows the first four. A complex number is two floating-point ones, and a type whose
 * arithmetic libtm does not know is only bits. */
enum {
  TM_TYPE_UNSIGNED,
  TM_TYPE_SIGNED,
  TM_TYPE_FLOATING,
  TM_TYPE_BOOL,
  TM_TYPE_COMPLEX_,
  TM_TYPE_BITS_
};

#define TM_NUMBER_ERROR_                                                                         \
  "libtm reduces integers of up to 8 bytes, and real or complex floats and doubles; reduce the " \
  "members of this type, use TM_SPLIT_WITH, or read and write it in a transaction"
#define TM_COMPLEX_ERROR_ \
  "libtm reduces a complex number only by TM_ADD or op::add; read and write it in a transaction"
#define TM_TRACE_ERROR_ "libtm traces reductions of real numbers only; reduce each part or member"

/* Bits 0-2: the operator, from 1 in the order below, or 0 if there is no such operator.
 * Bits 3-4: the TM_TYPE. Bits 5-6: log2 of the size. */
TM_CONST_INLINE unsigned tm_reduction_kind(int op, unsigned type, size_t size) {
  const unsigned number = op == TM_ADD   ? 1
                          : op == TM_MUL ? 2
                          : op == TM_MIN ? 3
                          : op == TM_MAX ? 4
                          : op == TM_AND ? 5
                          : op == TM_OR  ? 6
                          : op == TM_XOR ? 7
                                         : 0;
  return number | type << 3 | (unsigned)__builtin_ctzl(size) << 5;
}

#define TM_IS_BITWISE_(op) ((op) == TM_AND || (op) == TM_OR || (op) == TM_XOR)

/* The same for any TM_TYPE. For a complex number, it is the kind of each part. */
TM_CONST_INLINE unsigned tm_kind_of_number_(int op, unsigned type, size_t size) {
  if (type == TM_TYPE_COMPLEX_) {
    return tm_reduction_kind(op == TM_ADD ? op : 0, TM_TYPE_FLOATING, size / 2);
  }
  if (type == TM_TYPE_BITS_) {
    return tm_reduction_kind(TM_IS_BITWISE_(op) ? op : 0, TM_TYPE_UNSIGNED, size);
  }
  return tm_reduction_kind(op, type, size);
}

typedef struct tm_operand_ {
  uint64_t real, imaginary;
  int is_complex;
  int was_nan; /* before it was converted to an integer */
} tm_operand_;

TM_INLINE tm_operand_ tm_operand_at_(const void* value, size_t size, unsigned type, int was_nan) {
  tm_operand_ operand = {0, 0, type == TM_TYPE_COMPLEX_, was_nan};
  if (operand.is_complex) {
    size /= 2;
    operand.imaginary = tm_bits_at((const char*)value + size, size);
  }
  operand.real = tm_bits_at(value, size);
  return operand;
}

#define TM_IS_WORD_(size) ((size) <= 8 && ((size) & ((size)-1)) == 0)

/* Each language defines:
 *   TM_NUMBER_OF_(x)       the TM_TYPE of an lvalue
 *   TM_OPERAND_(x, v)      v as a tm_operand_ for it
 *   TM_KIND_OF_(x, op)     the kind. A constant operator that the type lacks does not compile.
 *   TM_REQUIRE_REAL_(x)    compiles only for the types that the library knows */

#ifdef __cplusplus

#include <utility>

namespace libtm::detail {

template <class T>
inline constexpr bool kIsClass = std::is_class_v<T> || std::is_union_v<T>;

// Part is void unless T is a complex number.
template <class T, class = void>
struct ComplexParts {
  using Part = void;
};

// Only std::complex has a proj() that returns its own type, so <complex> need not be included.
void proj();
template <class T, class = typename T::value_type>
auto projection(const T& number) -> decltype(proj(number));

template <class T>
struct ComplexParts<
    T,
    std::enable_if_t<std::is_same_v<decltype(detail::projection(std::declval<const T&>())), T>>> {
  using Part = typename T::value_type;
  static Part real(const T& number) { return number.real(); }
  static Part imaginary(const T& number) { return number.imag(); }
  static T make(Part real, Part imaginary) { return {real, imaginary}; }
};

template <class T, class Real>
struct BuiltInComplexParts {
  using Part = Real;
  static Part real(T number) { return __real__ number; }
  static Part imaginary(T number) { return __imag__ number; }
  static T make(Part real, Part imaginary) { return __extension__ T{real, imaginary}; }
};

__extension__ typedef _Complex float ComplexFloat;    // NOLINT(modernize-use-using)
__extension__ typedef _Complex double ComplexDouble;  // NOLINT(modernize-use-using)
template <>
struct ComplexParts<ComplexFloat> : BuiltInComplexParts<ComplexFloat, float> {};
template <>
struct ComplexParts<ComplexDouble> : BuiltInComplexParts<ComplexDouble, double> {};

template <class T>
constexpr unsigned number_type();

// Converts to the scalars of one TM_TYPE and size.
template <unsigned Type, size_t Size>
struct AnyNumber {
  template <class T, std::enable_if_t<!kIsClass<T> && sizeof(T) == Size, int> = 0,
            std::enable_if_t<number_type<T>() == Type, int> = 0>
  operator T() const;
};

// Whether the first member of an aggregate is such a scalar, of a type as large as the whole.
template <class T, unsigned Type, class = void>
inline constexpr bool kWraps = false;

// A second member shows that the first is a bit-field.
template <class T, unsigned Type, class = void>
inline constexpr bool kHasSecond = false;

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmissing-braces"
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"
template <class T, unsigned Type>
inline constexpr bool
    kHasSecond<T, Type, std::void_t<decltype(T{AnyNumber<Type, sizeof(T)>{}, 0})>> = true;
template <class T, unsigned Type>
inline constexpr bool kWraps<T, Type, std::void_t<decltype(T{AnyNumber<Type, sizeof(T)>{}})>> =
    !kHasSecond<T, Type> &&
    (Type == TM_TYPE_FLOATING || std::has_unique_object_representations_v<T>);
#pragma GCC diagnostic pop

// The number in a std::chrono duration or time point.
template <class T, class = void>
struct RepOf {
  using Type = void;
};

template <class T>
struct RepOf<
    T, std::enable_if_t<sizeof(typename T::rep) == sizeof(T), std::void_t<typename T::period>>> {
  using Type = typename T::rep;
};

// Clang's _BitInt, which the standard library does not count among the integers.
template <class T>
inline constexpr unsigned kBitIntType = TM_TYPE_BITS_;

#if defined(__clang__) && defined(__BITINT_MAXWIDTH__)
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wbit-int-extension"
template <int Bits>
inline constexpr unsigned kBitIntType<_BitInt(Bits)> = Bits == 8 * sizeof(_BitInt(Bits))
                                                           ? TM_TYPE_SIGNED
                                                           : TM_TYPE_BITS_;
template <int Bits>
inline constexpr unsigned kBitIntType<unsigned _BitInt(Bits)> =
    Bits == 8 * sizeof(unsigned _BitInt(Bits)) ? TM_TYPE_UNSIGNED : TM_TYPE_BITS_;
#pragma clang diagnostic pop
#endif

template <class T>
constexpr unsigned number_type() {
  using Part = typename ComplexParts<T>::Part;
  if constexpr (std::is_same_v<Part, float> || std::is_same_v<Part, double>) {
    return TM_TYPE_COMPLEX_;
  } else if constexpr (!TM_IS_WORD_(sizeof(T))) {
    return TM_TYPE_BITS_;
  } else if constexpr (std::is_enum_v<T>) {
    return number_type<std::underlying_type_t<T>>();
  } else if constexpr (std::is_same_v<T, bool>) {
    return TM_TYPE_BOOL;
  } else if constexpr (std::is_integral_v<T> || std::is_pointer_v<T>) {
    return std::is_signed_v<T> ? TM_TYPE_SIGNED : TM_TYPE_UNSIGNED;
  } else if constexpr (std::is_floating_point_v<T>) {
    return sizeof(T) >= sizeof(float) ? TM_TYPE_FLOATING : TM_TYPE_BITS_;
  } else if constexpr (!std::is_void_v<typename RepOf<T>::Type>) {
    return number_type<typename RepOf<T>::Type>();
  } else if constexpr (std::conjunction_v<std::is_class<T>, std::is_aggregate<T>>) {
    return kWraps<T, TM_TYPE_FLOATING>   ? TM_TYPE_FLOATING
           : kWraps<T, TM_TYPE_SIGNED>   ? TM_TYPE_SIGNED
           : kWraps<T, TM_TYPE_UNSIGNED> ? TM_TYPE_UNSIGNED
                                         : TM_TYPE_BITS_;
  } else {
    return kBitIntType<T>;
  }
}

// Only what all types have, so that a template may ask about any.
template <class Lvalue>
struct Number {
  using Type = std::remove_cv_t<std::remove_reference_t<Lvalue>>;
  static constexpr unsigned kType = number_type<Type>();
  static constexpr size_t kParts = kType == TM_TYPE_COMPLEX_ ? 2 : 1;

  static unsigned kind(int op) { return tm_kind_of_number_(op, kType, sizeof(Type)); }
};

template <class Lvalue>
struct Operand {
  using Type = typename Number<Lvalue>::Type;
  using Converted = std::conditional_t<std::is_pointer_v<Type>, uintptr_t, Type>;
  static constexpr unsigned kType = Number<Lvalue>::kType;

  // Scalars come by value, since they may be bit-fields or constants with no definition.
  template <class U, std::enable_if_t<!kIsClass<U>, int> = 0>
  static tm_operand_ of(U given) {
    if constexpr (std::is_floating_point_v<U> && std::is_integral_v<Type>) {
      return converted((Converted)given, __builtin_isnan(given));
    } else {
      return converted((Converted)given, 0);
    }
  }
  template <class U, std::enable_if_t<kIsClass<std::remove_reference_t<U>>, int> = 0>
  static tm_operand_ of(U&& given) {
    return converted((Converted) static_cast<U&&>(given), 0);
  }

 private:
  static tm_operand_ converted(Converted value, int was_nan) {
    return tm_operand_at_(__builtin_addressof(value), sizeof value, kType, was_nan);
  }
};

// Op is 0 if it is known only at run time.
template <class Lvalue, int Op>
struct Reducible : Number<Lvalue> {
  using Type = typename Number<Lvalue>::Type;
  static constexpr unsigned kType = Number<Lvalue>::kType;
  static_assert(kType != TM_TYPE_COMPLEX_ || Op == 0 || Op == TM_ADD, TM_COMPLEX_ERROR_);
  static_assert(sizeof(Bytes<Type>) != 0 &&
                    (kType != TM_TYPE_BITS_ ||
                     (TM_IS_WORD_(sizeof(Type)) && (Op == 0 || TM_IS_BITWISE_(Op)))),
                TM_NUMBER_ERROR_);
};

template <class Lvalue>
struct Real {
  static_assert(Number<Lvalue>::kType < TM_TYPE_COMPLEX_, TM_TRACE_ERROR_);
};

}  // namespace libtm::detail

#define TM_NUMBER_OF_(x) ::libtm::detail::Number<decltype(x)>::kType
#define TM_OPERAND_(x, v) ::libtm::detail::Operand<decltype(x)>::of(v)
#define TM_KIND_OF_(x, op) \
  (::libtm::detail::Reducible<decltype(x), (__builtin_constant_p(op) ? (op) : 0)>::kind(op))
#define TM_REQUIRE_REAL_(x) static_cast<void>(sizeof(::libtm::detail::Real<decltype(x)>))

#else

#ifdef __DEC32_MAX__
#define TM_IS_DECIMAL_(x) _Generic(x, _Decimal32 : 1, _Decimal64 : 1, default : 0)
#else
#define TM_IS_DECIMAL_(x) 0
#endif

/* Other widths have padding, and do not wrap where their bytes do. */
#ifdef __BITINT_MAXWIDTH__
#define TM_BIT_INTS_(bits) _BitInt(bits) : 1, unsigned _BitInt(bits) : 1
#define TM_IS_FULL_BIT_INT_(x) \
  _Generic(x, TM_BIT_INTS_(8), TM_BIT_INTS_(16), TM_BIT_INTS_(32), TM_BIT_INTS_(64), default : 0)
#else
#define TM_IS_FULL_BIT_INT_(x) 0
#endif

/* Declares tm_type_ as the type of x, and the constant tm_number_ as its TM_TYPE. */
#define TM_CLASSIFY_(x)                                                                     \
  typedef TM_TYPE_OF_(x) tm_type_;                                                          \
  enum {                                                                                    \
    tm_class_ = __builtin_classify_type(*(tm_type_*)0),                                     \
    tm_is_pointer_ = +tm_class_ == TM_POINTER_CLASS_,                                       \
    tm_is_complex_ = +tm_class_ == TM_COMPLEX_CLASS_,                                       \
    tm_is_integer_ = (+tm_class_ >= TM_INTEGER_CLASS_ && +tm_class_ < TM_POINTER_CLASS_) || \
                     TM_IS_FULL_BIT_INT_(*(tm_type_*)0)                                     \
  };                                                                                        \
  typedef __typeof__(__real__ __builtin_choose_expr(                                        \
      tm_is_integer_ || tm_is_complex_ || +tm_class_ == TM_FLOATING_CLASS_, *(tm_type_*)0,  \
      0U)) tm_part_;                                                                        \
  typedef __typeof__(__builtin_choose_expr(tm_is_integer_, *(tm_type_*)0, 0U)) tm_integer_; \
  enum {                                                                                    \
    tm_number_ = !TM_IS_WORD_(sizeof(tm_part_))                  ? TM_TYPE_BITS_            \
                 : __builtin_types_compatible_p(tm_type_, _Bool) ? TM_TYPE_BOOL             \
                 : (tm_integer_)(-1) < (tm_integer_)1            ? TM_TYPE_SIGNED           \
                 : tm_is_integer_ || tm_is_pointer_              ? TM_TYPE_UNSIGNED         \
                 : __builtin_classify_type(*(tm_part_*)0) != TM_FLOATING_CLASS_ ||          \
                         sizeof(tm_part_) < sizeof(float) || TM_IS_DECIMAL_(*(tm_part_*)0)  \
                     ? TM_TYPE_BITS_                                                        \
                 : tm_is_complex_ ? TM_TYPE_COMPLEX_                                        \
                                  : TM_TYPE_FLOATING                                        \
  }

#define TM_NUMBER_OF_(x)  \
  __extension__({         \
    TM_CLASSIFY_(x);      \
    (unsigned)tm_number_; \
  })

#define TM_OPERAND_(x, v)                                                                          \
  __extension__({                                                                                  \
    const __auto_type tm_given_ = ((void)0, (v));                                                  \
    TM_CLASSIFY_(x);                                                                               \
    typedef __typeof__(__builtin_choose_expr(tm_is_pointer_, (uintptr_t)0,                         \
                                             *(tm_type_*)0)) tm_converted_;                        \
    const tm_converted_ tm_value_ = (tm_converted_)tm_given_;                                      \
    tm_operand_at_(&tm_value_, sizeof tm_value_, tm_number_,                                       \
                   __builtin_isnan(__builtin_choose_expr(                                          \
                       tm_is_integer_ && __builtin_classify_type(tm_given_) == TM_FLOATING_CLASS_, \
                       tm_given_, 0.0)));                                                          \
  })

/* Only a constant makes the second operand a null pointer, and so the whole an int*. */
#define TM_CONSTANT_OR_0_(n) \
  _Generic(1 ? (void*)((intptr_t)(n)*0) : (int*)0, int* : (n), default : 0)

#define TM_KIND_OF_(x, op)                                                                     \
  __extension__({                                                                              \
    TM_CLASSIFY_(x);                                                                           \
    enum { tm_op_ = TM_CONSTANT_OR_0_(op) };                                                   \
    _Static_assert(+tm_number_ != TM_TYPE_COMPLEX_ || !tm_op_ || tm_op_ == TM_ADD,             \
                   TM_COMPLEX_ERROR_);                                                         \
    _Static_assert(+tm_number_ != TM_TYPE_BITS_ ||                                             \
                       (TM_IS_WORD_(sizeof(tm_type_)) && (!tm_op_ || TM_IS_BITWISE_(tm_op_))), \
                   TM_NUMBER_ERROR_);                                                          \
    tm_kind_of_number_(op, tm_number_, sizeof(tm_type_));                                      \
  })

#define TM_REQUIRE_REAL_(x)                                          \
  __extension__({                                                    \
    TM_CLASSIFY_(x);                                                 \
    _Static_assert(+tm_number_ < TM_TYPE_COMPLEX_, TM_TRACE_ERROR_); \
  })

#endif

#define TM_PARTS_OF_(x) (TM_NUMBER_OF_(x) == TM_TYPE_COMPLEX_ ? 2U : 1U)

/* For a trace, which shows other types than the library's as unsigned integers. */
TM_CONST_INLINE unsigned tm_traced_type_(unsigned type) {
  return type < TM_TYPE_COMPLEX_ ? type : (unsigned)TM_TYPE_UNSIGNED;
}
#define TM_OPERAND_TYPE_(x) tm_traced_type_(TM_NUMBER_OF_(x))
#define TM_OPERAND_BITS_(x, v) (TM_REQUIRE_REAL_(x), TM_OPERAND_(x, v).real)

#endif
