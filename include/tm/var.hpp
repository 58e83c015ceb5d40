// libtm::var. Included by <tm/tm.hpp>.
#ifndef LIBTM_VAR_HPP
#define LIBTM_VAR_HPP

#include "needs_cxx17.hpp"

#include <memory>
#include <optional>
#include <type_traits>
#include <utility>

#include "access.hpp"
#include "box.hpp"
#include "operation.hpp"

namespace libtm {
namespace detail {

template <class T, class = void>
inline constexpr bool kHasArrow = std::is_pointer_v<T>;

template <class T>
inline constexpr bool kHasArrow<T, std::void_t<decltype(std::declval<const T&>().operator->())>> =
    true;

// What -> on a var goes through: the value in the transaction's snapshot, or a copy of it.
template <class T>
class Arrow {
 public:
  explicit Arrow(const T* value) : value_(value) {}
  Arrow(std::in_place_t /*tag*/, T copy) : copy_(std::move(copy)), value_(std::addressof(*copy_)) {}
  Arrow(const Arrow&) = delete;
  Arrow& operator=(const Arrow&) = delete;

  decltype(auto) operator->() const {
    if constexpr (kHasArrow<T>) {
      return *value_;
    } else {
      return value_;
    }
  }

 private:
  std::optional<T> copy_;
  const T* value_;
};

}  // namespace detail

// The conversions below are those that the program's own statement makes on a plain variable.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wconversion"
#pragma GCC diagnostic ignored "-Wdouble-promotion"
#pragma GCC diagnostic ignored "-Wfloat-conversion"
#pragma GCC diagnostic ignored "-Wfloat-equal"
#pragma GCC diagnostic ignored "-Wsign-compare"
#pragma GCC diagnostic ignored "-Wsign-conversion"

#define LIBTM_VAR_NOT_COPYABLE_ \
  "libtm: a var copies its value, and this type cannot be copied; hold it by a std::shared_ptr"

// A shared variable of any copyable type. Like std::atomic, it has no copy constructor.
template <class T>
class var {
  static constexpr bool kIsBoxed = !std::is_trivially_copyable_v<T>;
  static constexpr const char* kSite = "libtm::var";

  // For what only a boxed type takes, such as a string literal.
  template <class U>
  using IfConverts =
      std::enable_if_t<std::conjunction_v<std::bool_constant<kIsBoxed>,
                                          std::negation<std::is_base_of<var, std::decay_t<U>>>,
                                          std::is_convertible<U, T>>>;

 public:
  using value_type = T;

  constexpr var() : value_() {}
  constexpr var(const T& value) : value_(value) {}
  template <class U, class = IfConverts<U>>
  var(U&& value) : value_(std::forward<U>(value)) {}
  var(const var&) = delete;
  // A transaction's logs may point to it.
  ~var() {
    if constexpr (!kIsBoxed) tm_forget(std::addressof(value_), sizeof(T[1]));
  }
  // Volatile, so that `v = {}` can only mean a value.
  void operator=(const volatile var&) = delete;

  T load() const {
    static_assert(!kIsBoxed || detail::kIsCopyable<T>, LIBTM_VAR_NOT_COPYABLE_);
    if constexpr (kIsBoxed && !detail::kIsCopyable<T>) {
      detail::not_compiled();
    } else if constexpr (kIsBoxed) {
      return detail::operate(
          kSite, [this]() -> T { return value_.view(); }, read_only);
    } else {
      return libtm::load(value_);
    }
  }
  void store(const T& value) {
    static_assert(!kIsBoxed || detail::kIsCopyable<T>, LIBTM_VAR_NOT_COPYABLE_);
    if constexpr (kIsBoxed) {
      if constexpr (detail::kIsCopyable<T>) value_.store(value);
    } else {
      libtm::store(value_, value);
    }
  }
  template <class U, class = IfConverts<U>>
  void store(U&& value) {
    value_.store(std::forward<U>(value));
  }

  operator T() const { return load(); }
  void operator=(const T& value) { store(value); }
  template <class U, class = IfConverts<U>>
  void operator=(U&& value) {
    store(std::forward<U>(value));
  }
  template <class U>
  void operator=(const var<U>& other) {
    detail::join_or_begin(kSite, [&] { store(other.load()); });
  }

  // Returns look(const T&). A boxed value is not copied for it.
  template <class Look>
  auto read(Look&& look) const {
    return detail::join_or_begin(kSite, [&] {
      if constexpr (kIsBoxed) {
        return look(value_.view());
      } else {
        const T copy = load();
        return look(copy);
      }
    });
  }

  // Returns change(T&), called on this transaction's copy.
  template <class Change>
  auto modify(Change&& change) {
    static_assert(!kIsBoxed || detail::kIsCopyable<T>, LIBTM_VAR_NOT_COPYABLE_);
    return detail::join_or_begin(kSite, [&] {
      if constexpr (kIsBoxed && !detail::kIsCopyable<T>) {
        return change(value_.raw());
      } else if constexpr (kIsBoxed) {
        return value_.modify(change);
      } else {
        T copy = load();
        detail::Result<std::decay_t<std::invoke_result_t<Change&, T&>>> result;
        const auto call = [&] { return change(copy); };
        result.keep(call);
        store(copy);
        return result.take();
      }
    });
  }

  // What a pointer or a smart pointer points to, and otherwise the value's own const members.
  detail::Arrow<T> operator->() const {
    if constexpr (kIsBoxed) {
      if (tm_in_transaction() != 0) return detail::Arrow<T>(std::addressof(value_.view()));
    }
    return {std::in_place, load()};
  }

  // Each leaves what it would in a plain T. None gives the new value, since that would be a read.
  template <op Op, class U = T>
  void reduce(const U& operand) {
    libtm::reduce<Op>(value_, operand);
  }
  template <class U = T>
  void operator+=(const U& operand) {
    assign<op::add>(operand);
  }
  template <class U = T>
  void operator-=(const U& operand) {
    assign<op::add, true>(operand);
  }
  template <class U = T>
  void operator*=(const U& operand) {
    assign<op::mul>(operand);
  }
  template <class U = T>
  void operator&=(const U& operand) {
    assign<op::bit_and>(operand);
  }
  template <class U = T>
  void operator|=(const U& operand) {
    assign<op::bit_or>(operand);
  }
  template <class U = T>
  void operator^=(const U& operand) {
    assign<op::bit_xor>(operand);
  }
  void operator++() { *this += 1; }
  void operator--() { *this -= 1; }
  void operator++(int) { ++*this; }
  void operator--(int) { --*this; }

  // These have no reduction, so they read and write.
  template <class U = T>
  void operator/=(const U& operand) {
    update(operand, [](T& x, const auto& by) { x /= by; });
  }
  template <class U = T>
  void operator%=(const U& operand) {
    update(operand, [](T& x, const auto& by) { x %= by; });
  }
  template <class U = T>
  void operator<<=(const U& operand) {
    update(operand, [](T& x, const auto& by) { x <<= by; });
  }
  template <class U = T>
  void operator>>=(const U& operand) {
    update(operand, [](T& x, const auto& by) { x >>= by; });
  }

  // The value itself, for the macros, or while no transaction can touch it.
  T& raw() { return const_cast<T&>(std::as_const(*this).raw()); }
  const T& raw() const {
    if constexpr (kIsBoxed) {
      return value_.raw();
    } else {
      return value_;
    }
  }

 private:
  template <op Op, bool Subtracts = false, class U>
  void assign(const U& operand) {
    if constexpr (kIsBoxed) {
      update(operand, [](T& x, const auto& by) { detail::apply<Op, Subtracts>(x, by); });
    } else {
      detail::assign<Op, Subtracts>(value_, operand);
    }
  }

  template <class U, class Change>
  void update(const U& operand, Change change) {
    if constexpr (kIsBoxed && std::is_same_v<U, var>) {
      detail::join_or_begin(kSite, [&] { update(operand.load(), change); });
    } else if constexpr (kIsBoxed) {
      modify([&](T& x) { change(x, operand); });
    } else {
      const auto& by = detail::value_of<T>(operand);
      detail::update(value_, [&](T& x) { change(x, by); });
    }
  }

  // A small struct then takes one access, as a scalar does.
  using Held = std::conditional_t<kIsBoxed, detail::Box<T>, T>;
  alignas(detail::kIsWord<Held> ? sizeof(Held) : alignof(Held)) Held value_;
};

#undef LIBTM_VAR_NOT_COPYABLE_

template <class T, std::size_t Size>
class var<T[Size]> {
  static_assert(Size == 0,
                "libtm: a var cannot hold an array; use an array of vars, or std::array");
};

template <class T>
class var<T&> {
  static_assert(std::is_void_v<T>, "libtm: a var cannot hold a reference; use a pointer");
};

#pragma GCC diagnostic pop

}  // namespace libtm

#endif
