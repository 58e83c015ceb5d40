// Typed accesses to shared data. Included by <tm/tm.hpp>. Outside a transaction, each is a
// transaction of its own.
#ifndef LIBTM_ACCESS_HPP
#define LIBTM_ACCESS_HPP

#include "needs_cxx17.hpp"

#include <cstddef>
#include <limits>
#include <memory>
#include <type_traits>
#include <utility>

#include "access.h"
#include "atomically.hpp"
#include "bitwise_copyable.hpp"
#include "rows.h"
#include "split.h"

namespace libtm {

enum class op : char {
  add = TM_ADD,
  mul = TM_MUL,
  min = TM_MIN,
  max = TM_MAX,
  bit_and = TM_AND,
  bit_or = TM_OR,
  bit_xor = TM_XOR,
};

namespace detail {

template <class T>
inline constexpr bool kIsWord = sizeof(T) <= 8 && (sizeof(T) & (sizeof(T) - 1)) == 0;

// As a parameter's type, it converts the argument instead of deducing T from it.
template <class T>
using Given = std::enable_if_t<true, T>;

// Apart, so that a function that loads stays small enough to be inlined in its turn.
template <std::size_t Size>
[[gnu::noinline]] TM_MARK_("pure") uint64_t load_by_call(const void* address) {
  return guarded([=] {
    tm_thread* const self = tm_current;
    return tm_is_misaligned(address, Size) ? tm_load(self, address, Size)
                                           : self->read(self, address, Size);
  });
}

template <std::size_t Size>
[[gnu::noinline]] void store_by_call(void* address, uint64_t bits) {
  guarded([=] { tm_store(tm_current, address, bits, Size); });
}

}  // namespace detail

// A reference that is only const would bind to a copy of a bit-field or of a packed member.
template <class T>
[[gnu::always_inline]] inline auto load(
    const volatile T& location) {  // for a bit-field or a packed member, load the whole struct
  static_assert(detail::RequireBitwiseCopyable<T>::value && std::is_move_constructible_v<T>,
                "libtm::load returns a copy; use a type that can be copied, not std::atomic");
  const T* address = const_cast<const T*>(std::addressof(location));
  detail::Slot<T> slot;
  if constexpr (detail::kIsWord<T>) {
    tm_thread* const self = tm_current;
    uint64_t bits;
    if (__builtin_expect(self->paths & TM_PATH_PLAIN_READ, 1)) {
      bits = tm_bits_at(address, sizeof(T));
    } else if (__builtin_expect(!(self->paths & TM_PATH_VERSIONED_READ) ||
                                    tm_is_misaligned(address, sizeof(T)) ||
                                    !tm_try_versioned_read(self, address, sizeof(T), &bits),
                                0)) {
      bits = detail::load_by_call<sizeof(T)>(address);
    }
    __builtin_memcpy(static_cast<void*>(&slot), &bits, sizeof(T));
  } else {
    detail::guarded([&] { tm_read_bytes(&slot, address, sizeof(T)); });
  }
  return std::move(slot.value);
}

template <class T>
inline void store(T& location, const detail::Given<std::remove_volatile_t<T>>& value) {
  using Plain = std::remove_cv_t<T>;
  static_assert(detail::RequireBitwiseCopyable<Plain>::value && !std::is_const_v<T>,
                TM_CONST_ERROR_);
  Plain* address = const_cast<Plain*>(std::addressof(location));
  constexpr std::size_t kBytes = detail::data_size<Plain>();
  if constexpr (detail::kIsWord<T> && kBytes == sizeof(T)) {
    const uint64_t bits = tm_bits_at(std::addressof(value), sizeof(T));
    if (tm_try_log_undo(tm_current, TM_PATH_PLAIN_WRITE, address, sizeof(T))) {
      __builtin_memcpy(static_cast<void*>(address), &bits, sizeof(T));
    } else {
      detail::store_by_call<sizeof(T)>(address, bits);
    }
  } else {
    detail::guarded([&] { tm_write_bytes(address, std::addressof(value), kBytes); });
  }
}

// The conversions below are those that the program's own statement makes on a plain variable.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wconversion"
#pragma GCC diagnostic ignored "-Wdouble-promotion"
#pragma GCC diagnostic ignored "-Wfloat-conversion"
#pragma GCC diagnostic ignored "-Wfloat-equal"
#pragma GCC diagnostic ignored "-Wsign-compare"
#pragma GCC diagnostic ignored "-Wsign-conversion"

namespace detail {

// Only declared: the choice among them tells which number an enum or a class stands for.
int promoted(int);
unsigned promoted(unsigned);
long promoted(long);
unsigned long promoted(unsigned long);
long long promoted(long long);
unsigned long long promoted(unsigned long long);
float promoted(float);
double promoted(double);
long double promoted(long double);

template <class U, class Otherwise, class = void>
struct NumberOf {
  using Type = Otherwise;
};

template <class U, class Otherwise>
struct NumberOf<U, Otherwise, std::void_t<decltype(detail::promoted(std::declval<U&>()))>> {
  using Type = decltype(detail::promoted(std::declval<U&>()));
};

// The operand of an assignment to a T. A var is read here, once.
template <class T, class U>
decltype(auto) value_of(const U& operand) {
  if constexpr (std::is_arithmetic_v<T>) {
    using Promoted = typename NumberOf<U, std::conditional_t<kIsClass<U>, T, U>>::Type;
    // Operands come by const reference, for bit-fields; a class may convert only if not const.
    const std::remove_cv_t<Promoted> number = const_cast<U&>(operand);
    return +number;
  } else {
    return operand;
  }
}

template <op Op>
inline constexpr bool kIsBitwise = Op == op::bit_and || Op == op::bit_or || Op == op::bit_xor;

// Whether `x Op operand` comes out the same for every x if the operand is first converted to T.
template <op Op, class T, class U>
bool converts_harmlessly([[maybe_unused]] U operand) {
  using Common = decltype(T() + U());
  using Limits = std::numeric_limits<T>;
  constexpr int kDigits = std::numeric_limits<Common>::digits;
  constexpr bool kCompares = Op == op::min || Op == op::max;
  if constexpr (std::is_same_v<Common, T>) {
    return true;
  } else if constexpr (!std::is_arithmetic_v<U>) {
    return false;  // a compiler's own type, of which the standard library knows nothing
  } else if constexpr (std::is_floating_point_v<T>) {
    // With that many digits, rounding twice equals rounding once.
    return kCompares || (kDigits >= 2 * Limits::digits + 2 && static_cast<T>(operand) == operand);
  } else if constexpr (std::is_floating_point_v<U>) {
    if (!(operand >= Limits::lowest() && operand < Limits::max())) return false;
    return kCompares || (kDigits >= Limits::digits && static_cast<T>(operand) == operand);
  } else {
    const T converted = static_cast<T>(operand);
    return !kCompares || (converted == operand && (converted > 0) == (operand > 0));
  }
}

template <op Op, class T>
void reduce_by(T& location, T operand) {
  static_assert(std::is_integral_v<T> || !kIsBitwise<Op>,
                "a bitwise libtm reduction needs an integer; use op::add, mul, min or max");
  T* address = &location;
  guarded([=] {
    T* const target = address;  // first, so that GCC passes the captures in registers
    const T value = operand;
    TM_RDX_BY_(tm_current, *target, value, static_cast<char>(Op));
  });
}

// Runs body() in the caller's transaction, or in one of its own.
template <class Body>
void as_one_assignment(Body body) {
  if (tm_in_transaction()) return body();
  libtm::atomically(body, "an assignment outside a transaction");
}

// Applies change(T&) to the location.
template <class T, class Change>
void update(T& location, Change change) {
  if constexpr (std::is_same_v<T, bool>) {
    // Any function of one bit is a reduction.
    bool from_false = false;
    bool from_true = true;
    change(from_false);
    change(from_true);
    if (from_false && from_true) reduce_by<op::bit_or>(location, true);
    if (from_false && !from_true) reduce_by<op::bit_xor>(location, true);
    if (!from_false && !from_true) reduce_by<op::bit_and>(location, false);
  } else {
    as_one_assignment([&] {
      T value = libtm::load(location);
      change(value);
      libtm::store(location, value);
    });
  }
}

template <op Op, bool Subtracts, class T, class U>
void apply(T& x, const U& operand) {
  if constexpr (Subtracts) {
    x -= operand;
  } else if constexpr (Op == op::add) {
    x += operand;
  } else if constexpr (Op == op::mul && std::is_same_v<T, bool>) {
    x = x * operand != 0;
  } else if constexpr (Op == op::mul) {
    x *= operand;
  } else if constexpr (Op == op::min) {
    if (operand < x) x = operand;
  } else if constexpr (Op == op::max) {
    if (x < operand) x = operand;
  } else if constexpr (Op == op::bit_and) {
    x &= operand;
  } else if constexpr (Op == op::bit_or) {
    x |= operand;
  } else {
    x ^= operand;
  }
}

template <class T>
T negated(T operand) {
  if constexpr (std::is_integral_v<T>) {
    return static_cast<T>(0 - static_cast<uint64_t>(operand));  // the lowest value wraps
  } else {
    return -operand;
  }
}

template <class T>
inline constexpr bool kIsReal = std::is_arithmetic_v<T>&& Number<T>::kType != TM_TYPE_BITS_;

template <class T>
inline constexpr bool kIsComplex = Number<T>::kType == TM_TYPE_COMPLEX_;

// Adds an operand that is wider than the location, by a read, add(T&) and a write. In a split array
// that would round the sum at a moment that depends on the threads, so there it adds `rounded`.
template <class T, class Add>
void add_wider(T& location, T rounded, Add add) {
  const unsigned kind = Number<T>::kind(TM_ADD);
  const tm_operand_ operand = Operand<T>::of(rounded);
  if (guarded([&] { return tm_try_split_number_(tm_current, &location, operand, kind); })) return;
  bool is_split = false;
  as_one_assignment([&] {
    is_split = tm_is_split != nullptr && tm_is_split(&location, kind) != 0;
    if (!is_split) detail::update(location, add);
  });
  if (is_split) reduce_by<op::add>(location, rounded);
}

template <op Op, bool Subtracts = false, class T, class U>
void assign(T& location, const U& given);

// A sum of complex numbers is two real sums, and a real operand leaves the second alone.
template <bool Subtracts, class T, class U>
void add_to_complex(T& location, const U& operand) {
  using Part = typename ComplexParts<T>::Part;
  [[maybe_unused]] Part& real_part = *reinterpret_cast<Part*>(&location);
  if constexpr (!std::is_void_v<typename ComplexParts<U>::Part>) {
    const auto real = ComplexParts<U>::real(operand);
    const auto imaginary = ComplexParts<U>::imaginary(operand);
    const T converted =
        ComplexParts<T>::make(static_cast<Part>(real), static_cast<Part>(imaginary));
    const T rounded = Subtracts ? -converted : converted;
    if (converts_harmlessly<op::add, Part>(real) && converts_harmlessly<op::add, Part>(imaginary)) {
      return reduce_by<op::add>(location, rounded);
    }
    detail::add_wider(location, rounded,
                      [&](T& x) { detail::apply<op::add, Subtracts>(x, operand); });
  } else if constexpr (!std::is_convertible_v<U&, Part>) {
    const T converted = const_cast<U&>(operand);
    detail::add_to_complex<Subtracts>(location, converted);
  } else if constexpr (std::is_class_v<T>) {
    const Part converted = const_cast<U&>(operand);  // as std::complex's operators do
    detail::assign<op::add, Subtracts>(real_part, converted);
  } else {
    detail::assign<op::add, Subtracts>(real_part, operand);
  }
}

// location Op= given: a reduction if that gives the same value, or else a read and a write.
template <op Op, bool Subtracts, class T, class U>
void assign(T& location, const U& given) {
  static_assert(!std::is_const_v<T>, TM_CONST_ERROR_);
  const auto& operand = detail::value_of<T>(given);
  constexpr bool kReduces = kIsReal<T> && !std::is_same_v<T, bool>;
  if constexpr (kIsComplex<T> && Op == op::add) {
    detail::add_to_complex<Subtracts>(location, operand);
  } else if constexpr (kReduces && kIsBitwise<Op>) {
    reduce_by<Op>(location, static_cast<T>(operand));
  } else {
    if constexpr (kReduces) {
      if (converts_harmlessly<Op, T>(operand)) {
        const T converted = static_cast<T>(operand);
        return reduce_by<Op>(location, Subtracts ? negated(converted) : converted);
      }
    }
    const auto change = [&](T& x) { detail::apply<Op, Subtracts>(x, operand); };
    if constexpr (kReduces && std::is_floating_point_v<T> && Op == op::add) {
      detail::add_wider(location, static_cast<T>(Subtracts ? -operand : operand), change);
    } else {
      detail::update(location, change);
    }
  }
}

}  // namespace detail

// location = location Op operand, as on a plain variable. It does not read the location, so that
// reductions do not conflict, unless converting the operand to T would change the result.
template <op Op, class T, class U = std::remove_cv_t<T>>
void reduce(T& location, const U& operand) {
  using Plain = std::remove_cv_t<T>;
  static_assert(!std::is_const_v<T>, TM_CONST_ERROR_);
  static_assert(detail::kIsReal<Plain> || detail::kIsComplex<Plain>, TM_NUMBER_ERROR_);
  static_assert(!detail::kIsComplex<Plain> || Op == op::add, TM_COMPLEX_ERROR_);
  detail::assign<Op>(const_cast<Plain&>(location), operand);
}

// TM_RDX_N: to[k] = to[k] Op from[k] for each k below count, with the operands converted to T.
template <op Op, class T, class U>
[[gnu::always_inline]] inline void reduce_n(T* to, const U* from, std::size_t count) {
  using Plain = std::remove_cv_t<T>;
  static_assert(detail::kIsReal<Plain> || detail::kIsComplex<Plain>, TM_NUMBER_ERROR_);
  static_assert(std::is_integral_v<T> || !detail::kIsBitwise<Op>,
                "a bitwise libtm reduction needs an integer; use op::add, mul, min or max");
  detail::guarded([=]() __attribute__((always_inline)) {
    TM_RDX_N_BY_(tm_current, to, from, count, static_cast<char>(Op));
  });
}

#pragma GCC diagnostic pop

}  // namespace libtm

#endif
