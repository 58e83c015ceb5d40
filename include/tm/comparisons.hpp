// Comparisons of a libtm::var of a class, such as `name == "a"`. Included by <tm/tm.hpp>.
#ifndef LIBTM_COMPARISONS_HPP
#define LIBTM_COMPARISONS_HPP

#include "needs_cxx17.hpp"

#include <optional>
#include <type_traits>
#include <utility>

#include "var.hpp"

namespace libtm {
namespace detail {

template <class T>
inline constexpr bool kIsVar = false;
template <class T>
inline constexpr bool kIsVar<var<T>> = true;

template <class Operand, class Look>
bool look_at(const Operand& operand, Look look) {
  if constexpr (kIsVar<Operand>) {
    return operand.read(look);
  } else {
    return look(operand);
  }
}

template <class Left, class Right, class Compare>
bool compare(const Left& left, const Right& right, Compare how) {
  return join_or_begin("libtm::var", [&] {
    return detail::look_at(left, [&](const auto& first) {
      return detail::look_at(right, [&](const auto& second) { return how(first, second); });
    });
  });
}

}  // namespace detail

// A scalar is compared through the conversion, which the operator templates of a class do not
// consider. The last two are more special than std::optional's own.
#define LIBTM_COMPARISON_(op, Left, Right, LeftValue, RightValue, condition)                       \
  template <class T, class U, class = std::enable_if_t<std::is_class_v<T> && (condition)>>         \
  auto operator op(const Left& left, const Right& right)                                           \
      ->std::enable_if_t<std::is_convertible_v<decltype(std::declval<const LeftValue&>()           \
                                                            op std::declval<const RightValue&>()), \
                                               bool>,                                              \
                         bool> {                                                                   \
    return detail::compare(left, right,                                                            \
                           [](const auto& first, const auto& second) { return first op second; }); \
  }
#define LIBTM_COMPARISONS_(op)                                               \
  LIBTM_COMPARISON_(op, var<T>, U, T, U, !detail::kIsVar<U>)                 \
  LIBTM_COMPARISON_(op, U, var<T>, U, T, !detail::kIsVar<U>)                 \
  LIBTM_COMPARISON_(op, var<T>, var<U>, T, U, true)                          \
  LIBTM_COMPARISON_(op, var<T>, std::optional<U>, T, std::optional<U>, true) \
  LIBTM_COMPARISON_(op, std::optional<U>, var<T>, std::optional<U>, T, true)

LIBTM_COMPARISONS_(==)
LIBTM_COMPARISONS_(!=)
LIBTM_COMPARISONS_(<)
LIBTM_COMPARISONS_(<=)
LIBTM_COMPARISONS_(>)
LIBTM_COMPARISONS_(>=)

#undef LIBTM_COMPARISON_
#undef LIBTM_COMPARISONS_

}  // namespace libtm

#endif
