// Typed accesses to shared data. Included by <tm/tm.hpp>. Outside a transaction, each is a
// transaction of its own.
#ifndef LIBTM_VAR_HPP
#define LIBTM_VAR_HPP

#include <cstddef>
#include <memory>
#include <type_traits>

#include "access.h"
#include "atomically.hpp"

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

// Room for a T that may have no default constructor.
template <class T>
union Slot {
  static_assert(std::is_trivially_copyable_v<T> && !std::is_array_v<T>,
                "libtm copies values as bytes; use a trivially copyable type, and std::array for "
                "an array");
  Slot() {}
  char nothing;
  T value;
};

}  // namespace detail

template <class T>
T load(const T& location) {
  const T* address = std::addressof(location);
  detail::Slot<T> slot;
  if constexpr (detail::kIsWord<T>) {
    const uint64_t bits = detail::guarded([=] { return tm_load(tm_current, address, sizeof(T)); });
    __builtin_memcpy(static_cast<void*>(&slot), &bits, sizeof(T));
  } else {
    detail::guarded([&] { tm_read_bytes(&slot, address, sizeof(T)); });
  }
  return slot.value;
}

template <class T>
void store(T& location, const detail::Given<T>& value) {
  static_assert(sizeof(detail::Slot<T>) != 0 && !std::is_const_v<T>, "the location is const");
  T* address = std::addressof(location);
  if constexpr (detail::kIsWord<T>) {
    const uint64_t bits = tm_bits_at(std::addressof(value), sizeof(T));
    detail::guarded([=] { tm_store(tm_current, address, bits, sizeof(T)); });
  } else {
    detail::guarded([&] { tm_write_bytes(address, std::addressof(value), sizeof(T)); });
  }
}

// location = location Op operand without reading it, so that reductions do not conflict.
template <op Op, class T>
void reduce(T& location, detail::Given<T> operand) {
  static_assert(std::is_arithmetic_v<T> && detail::kIsWord<T> && !std::is_const_v<T>,
                "a reduction needs an integer, float or double that is not const");
  static_assert(
      std::is_integral_v<T> || Op == op::add || Op == op::mul || Op == op::min || Op == op::max,
      "a bitwise reduction needs an integer");
  T* address = &location;
  detail::guarded([=] { TM_RDX_BY_(tm_current, *address, operand, static_cast<char>(Op)); });
}

// A shared variable. Like std::atomic, it is neither copied nor moved.
template <class T>
class var {
 public:
  using value_type = T;

  constexpr var() : value_() {}
  constexpr var(const T& value) : value_(value) {}
  var(const var&) = delete;
  var& operator=(const var&) = delete;

  T load() const { return libtm::load(value_); }
  void store(const T& value) { libtm::store(value_, value); }
  operator T() const { return load(); }
  void operator=(const T& value) { store(value); }

  // Reductions. None gives the new value, since that would be a read.
  template <op Op>
  void reduce(const T& operand) {
    libtm::reduce<Op>(value_, operand);
  }
  void operator+=(const T& operand) { reduce<op::add>(operand); }
  void operator-=(const T& operand) { reduce<op::add>(negated(operand)); }
  void operator*=(const T& operand) { reduce<op::mul>(operand); }
  void operator&=(const T& operand) { reduce<op::bit_and>(operand); }
  void operator|=(const T& operand) { reduce<op::bit_or>(operand); }
  void operator^=(const T& operand) { reduce<op::bit_xor>(operand); }
  void operator++() { *this += 1; }
  void operator--() { *this -= 1; }
  void operator++(int) { ++*this; }
  void operator--(int) { --*this; }

  // The value itself, for the macros, or while no transaction can touch it.
  T& raw() { return value_; }
  const T& raw() const { return value_; }

 private:
  static T negated(T operand) {
    if constexpr (std::is_integral_v<T>) {
      return static_cast<T>(0 - static_cast<uint64_t>(operand));  // the lowest value wraps
    } else {
      return -operand;
    }
  }

  // A small struct then takes one access, as a scalar does.
  alignas(detail::kIsWord<T> ? sizeof(T) : alignof(T)) T value_;
};

}  // namespace libtm

#endif
