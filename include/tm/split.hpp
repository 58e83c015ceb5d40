// libtm::split. Included by <tm/tm.hpp>.
#ifndef LIBTM_SPLIT_HPP
#define LIBTM_SPLIT_HPP

#include "needs_cxx17.hpp"

#include <cstddef>
#include <type_traits>

#include "split.h"
#include "var.hpp"

namespace libtm {

namespace detail {

template <class T>
struct SplitElement : Number<T> {
  static_assert(Number<T>::kType != TM_TYPE_BITS_, TM_NUMBER_ERROR_);
};

template <class T>
struct SplitElement<var<T>> : SplitElement<T> {
  static_assert(sizeof(var<T>) == sizeof(T), TM_NUMBER_ERROR_);
};

}  // namespace detail

// In place of an operator: sums are exact, and rounded once.
inline constexpr struct exact_t {
} exact;

// TM_SPLIT, or TM_SPLIT_EXACT, until it goes out of scope.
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
  split(const split&) = delete;
  split& operator=(const split&) = delete;
  ~split() { tm_merge(array_); }

 private:
  void* array_;
};

}  // namespace libtm

#endif
