// libtm::split and libtm::view. Included by <tm/tm.hpp>.
#ifndef LIBTM_SPLIT_HPP
#define LIBTM_SPLIT_HPP

#include "needs_cxx17.hpp"

#include <array>
#include <cstddef>
#include <type_traits>
#include <utility>

#include "bitwise_copyable.hpp"
#include "split.h"
#include "var.hpp"

namespace libtm {

namespace detail {

// The numbers that an element consists of.
template <class T>
struct SplitElement : Number<T> {
  static_assert(Number<T>::kType != TM_TYPE_BITS_,
                "libtm reduces integers of up to 8 bytes, and real or complex floats and doubles; "
                "for this type, give libtm::split an identity and a function that combines two");
};

template <class T>
struct SplitElement<var<T>> : SplitElement<T> {
  static_assert(sizeof(var<T>) == sizeof(T), TM_NUMBER_ERROR_);
};

template <class T, std::size_t Count>
struct SplitElement<T[Count]> : SplitElement<T> {
  static constexpr std::size_t kParts = Count * SplitElement<T>::kParts;
};

template <class T, std::size_t Count>
struct SplitElement<std::array<T, Count>> : SplitElement<T[Count]> {};

// What plain code sees of an element.
template <class T>
struct Plain {
  using Type = T;
};

template <class T>
struct Plain<var<T>> {
  using Type = T;
};

template <class T, std::size_t Count>
struct Plain<T[Count]> {
  using Type = typename Plain<T>::Type[Count];
};

template <class T>
using Innermost = std::remove_all_extents_t<T>;

// A range is a built-in array, or has data() and size().
template <class T, std::size_t Count>
T* range_data(T (&range)[Count]) {
  return range;
}

template <class Range>
auto range_data(Range& range) -> decltype(range.size(), range.data()) {
  return range.data();
}

template <class Range>
std::size_t range_size(Range& range) {
  if constexpr (std::is_array_v<Range>) {
    return std::extent_v<Range>;
  } else {
    return static_cast<std::size_t>(range.size());
  }
}

template <class Range>
using RangeElement = std::remove_pointer_t<decltype(detail::range_data(std::declval<Range&>()))>;

template <class Combine, class T>
using IfCombines =
    std::enable_if_t<std::is_invocable_v<const Combine&, Innermost<T>&, const Innermost<T>&>, int>;

// A function such as std::plus returns its result, which must not be lost.
template <class Combine, class T>
void combine_into(const Combine& combine, T& into, const T& from) {
  using Result = std::decay_t<decltype(combine(into, from))>;
  if constexpr (std::is_void_v<Result>) {
    combine(into, from);
  } else {
    static_assert(
        std::is_same_v<Result, T> || (std::is_integral_v<T> && std::is_same_v<Result, int>),
        "libtm::split needs a function that combines its second argument into its "
        "first, or that returns the combined element");
    into = static_cast<T>(combine(into, from));
  }
}

template <class Range>
auto* view_whole(Range& range, bool may_fail) {
  using Element = RangeElement<Range>;
  return static_cast<typename Plain<Element>::Type*>(
      tm_view_bytes(range.data(), detail::range_size(range) * sizeof(Element), may_fail));
}

}  // namespace detail

// In place of an operator: sums are exact, and rounded once.
inline constexpr struct exact_t {
} exact;

// TM_SPLIT, TM_SPLIT_EXACT or TM_SPLIT_WITH, until it goes out of scope.
class split {
 public:
  template <class T>
  split(T* array, std::size_t count, op by) : array_(array) {
    using Element = detail::SplitElement<T>;
    tm_split(array, count * Element::kParts, Element::kind(static_cast<char>(by)));
  }
  template <class T>
  split(T* array, std::size_t count, exact_t /*tag*/) : array_(array) {
    using Element = detail::SplitElement<T>;
    tm_split_exact(array, count * Element::kParts, Element::kind(TM_ADD));
  }

  // combine(T& into, const T& from) is copied, and may instead return the combined element. It may
  // run on any thread, several at once, and must neither throw nor call libtm.
  template <class T, class Combine, detail::IfCombines<Combine, T> = 0>
  split(T* array, std::size_t count, const detail::Innermost<T>& identity, Combine combine)
      : array_(array) {
    using Element = detail::Innermost<T>;
    static_assert(detail::RequireBitwiseCopyable<Element>::value);
    tm_split_with_context(
        array, tm_count_in_(count, sizeof(T), sizeof(Element)), sizeof(Element),
        __builtin_addressof(identity),
        [](void* into, const void* from, void* context) noexcept {
          detail::combine_into(*static_cast<const Combine*>(context), *static_cast<Element*>(into),
                               *static_cast<const Element*>(from));
        },
        new Combine(std::move(combine)),
        [](void* context) noexcept { delete static_cast<Combine*>(context); });
  }

  // The same for all of a std::vector, std::span, std::array or built-in array.
  template <class Range, class = detail::RangeElement<Range>>
  split(Range&& range, op by) : split(detail::range_data(range), detail::range_size(range), by) {}
  template <class Range, class = detail::RangeElement<Range>>
  split(Range&& range, exact_t tag)
      : split(detail::range_data(range), detail::range_size(range), tag) {}
  template <class Range, class Combine,
            detail::IfCombines<Combine, detail::RangeElement<Range>> = 0>
  split(Range&& range, const detail::Innermost<detail::RangeElement<Range>>& identity,
        Combine combine)
      : split(detail::range_data(range), detail::range_size(range), identity, std::move(combine)) {}

  split(const split&) = delete;
  split& operator=(const split&) = delete;
  ~split() { tm_merge(array_); }

 private:
  void* array_;
};

// TM_VIEW. A view of var<T> holds plain T.
template <class T>
[[nodiscard]] auto* view(T* array) {
  return static_cast<typename detail::Plain<T>::Type*>(tm_view(array));
}

template <class Range, class = decltype(std::declval<Range&>().data())>
[[nodiscard]] auto* view(Range&& range) {
  return detail::view_whole(range, false);
}

// TM_TRY_VIEW.
template <class T>
[[nodiscard]] auto* try_view(T* array) {
  return static_cast<typename detail::Plain<T>::Type*>(tm_try_view(array));
}

template <class Range, class = decltype(std::declval<Range&>().data())>
[[nodiscard]] auto* try_view(Range&& range) {
  return detail::view_whole(range, true);
}

}  // namespace libtm

#endif
