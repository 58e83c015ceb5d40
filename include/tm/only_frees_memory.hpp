// Which values may be destroyed late, in a batch, by any thread. Included by <tm/tm.hpp>.
#ifndef LIBTM_ONLY_FREES_MEMORY_HPP
#define LIBTM_ONLY_FREES_MEMORY_HPP

#include "needs_cxx17.hpp"

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

namespace libtm {

// True if T's destructor does nothing but free memory. A program may say so of its own type, and
// should then also say about how much a value holds on the heap:
//
//   template <> struct libtm::only_frees_memory<Image> : std::true_type {
//     static std::size_t held_bytes(const Image& image) { return image.pixels.capacity(); }
//   };
template <class T>
struct only_frees_memory : std::is_trivially_destructible<T> {};

template <class T>
inline constexpr bool only_frees_memory_v = only_frees_memory<std::remove_cv_t<T>>::value;

namespace detail {

template <class T, class = void>
inline constexpr bool kTellsHeldBytes = false;

template <class T>
inline constexpr bool kTellsHeldBytes<
    T, std::void_t<decltype(only_frees_memory<T>::held_bytes(std::declval<const T&>()))>> = true;

template <class T>
std::size_t held_bytes([[maybe_unused]] const T& value) {
  if constexpr (kTellsHeldBytes<T>) {
    return only_frees_memory<T>::held_bytes(value);
  } else {
    return 0;
  }
}

template <class Range>
std::size_t held_by_elements([[maybe_unused]] const Range& range) {
  std::size_t bytes = 0;
  if constexpr (!std::is_trivially_destructible_v<typename Range::value_type>) {
    for (const auto& element : range) bytes += detail::held_bytes(element);
  }
  return bytes;
}

template <class Tuple, class... Parts>
struct OnlyFreesParts : std::bool_constant<(only_frees_memory_v<Parts> && ...)> {
  static std::size_t held_bytes(const Tuple& tuple) {
    return std::apply(
        [](const auto&... parts) { return (std::size_t{0} + ... + detail::held_bytes(parts)); },
        tuple);
  }
};

}  // namespace detail

template <class Char, class Traits>
struct only_frees_memory<std::basic_string<Char, Traits>> : std::true_type {
  static std::size_t held_bytes(const std::basic_string<Char, Traits>& text) {
    return text.capacity() * sizeof(Char);
  }
};

template <class T>
struct only_frees_memory<std::vector<T>> : std::bool_constant<only_frees_memory_v<T>> {
  static std::size_t held_bytes(const std::vector<T>& all) {
    return all.capacity() * sizeof(T[1]) + detail::held_by_elements(all);
  }
};

template <class T, std::size_t Size>
struct only_frees_memory<std::array<T, Size>> : std::bool_constant<only_frees_memory_v<T>> {
  static std::size_t held_bytes(const std::array<T, Size>& all) {
    return detail::held_by_elements(all);
  }
};

template <class T>
struct only_frees_memory<std::optional<T>> : std::bool_constant<only_frees_memory_v<T>> {
  static std::size_t held_bytes(const std::optional<T>& value) {
    return value ? detail::held_bytes(*value) : 0;
  }
};

template <class First, class Second>
struct only_frees_memory<std::pair<First, Second>>
    : detail::OnlyFreesParts<std::pair<First, Second>, First, Second> {};

template <class... Parts>
struct only_frees_memory<std::tuple<Parts...>>
    : detail::OnlyFreesParts<std::tuple<Parts...>, Parts...> {};

}  // namespace libtm

#endif
