// Which types libtm::load and libtm::store copy as bytes. Included by <tm/tm.hpp>.
#ifndef LIBTM_BITWISE_COPYABLE_HPP
#define LIBTM_BITWISE_COPYABLE_HPP

#include "needs_cxx17.hpp"

#include <cstddef>
#include <type_traits>
#include <utility>

namespace libtm {

template <class T>
struct is_bitwise_copyable;

namespace detail {

// The number of elements that a type states, as std::array and Eigen's matrices do, or 0.
template <class T>
constexpr auto stated_length(int /*preferred*/)
    -> decltype(std::size_t{std::tuple_size<T>::value}) {
  return std::tuple_size<T>::value;
}
template <class T>
constexpr auto stated_length(long /*second*/)
    -> decltype(void(T::SizeAtCompileTime), std::size_t{}) {
  return T::SizeAtCompileTime > 0 ? static_cast<std::size_t>(T::SizeAtCompileTime) : 0;
}
template <class T>
constexpr std::size_t stated_length(...) {
  return 0;
}

// Its elements leave no room for a pointer to the object itself, which a copy would have to change.
template <class T, class = void>
struct IsOnlyElements : std::false_type {};

template <class T>
struct IsOnlyElements<
    T, std::enable_if_t<stated_length<T>(0) * sizeof(typename T::value_type) == sizeof(T)>>
    : is_bitwise_copyable<typename T::value_type> {};

// A type that refers to other data, and assigns to that, has no default constructor.
template <class T>
using IsPlainValue =
    std::conjunction<std::is_trivially_destructible<T>, std::is_default_constructible<T>,
                     std::is_copy_assignable<T>,
                     std::disjunction<std::is_trivially_copy_constructible<T>, IsOnlyElements<T>>>;

}  // namespace detail

// Whether a copy of a T's bytes is a copy of its value. Beside trivially copyable types, that holds
// for pairs and fixed-size vectors of such types. A program may specialize it for its own.
template <class T>
struct is_bitwise_copyable
    : std::bool_constant<
          std::disjunction_v<std::is_trivially_copyable<T>, detail::IsPlainValue<T>>> {};

namespace detail {

template <class T>
struct RequireBitwiseCopyable : std::true_type {
  static_assert(!std::is_array_v<T>,
                "libtm cannot copy an array; name an element, or use std::array");
  static_assert(is_bitwise_copyable<T>::value && std::is_trivially_destructible_v<T>,
                "libtm copies values as bytes; use a trivially copyable type or libtm::var, or "
                "specialize libtm::is_bitwise_copyable");
};

template <class T>
struct Followed {
  [[no_unique_address]] T value;
  char next;
};

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Winvalid-offsetof"

// Without the padding at its end, if a derived class may keep members there.
template <class T>
constexpr std::size_t data_size() {
  return offsetof(Followed<T>, next);
}

#pragma GCC diagnostic pop

}  // namespace detail
}  // namespace libtm

#endif
