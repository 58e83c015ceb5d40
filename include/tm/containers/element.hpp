// How a container holds a key or a value. Included by <tm/containers.hpp>.
//
// An Element is a few words that may be copied freely. A small, plain value lies in them. Any other
// lies apart, in a version that they point to, and never moves.
#ifndef LIBTM_CONTAINERS_ELEMENT_HPP
#define LIBTM_CONTAINERS_ELEMENT_HPP

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <new>
#include <stdexcept>
#include <type_traits>
#include <utility>

#include "../version.hpp"
#include "contents.hpp"

namespace libtm::detail {

template <class T>
inline constexpr bool kLiesInPlace =
    std::conjunction_v<std::bool_constant<sizeof(T[1]) <= 32 && alignof(T) <= 8>,
                       std::is_trivially_destructible<T>, std::is_copy_constructible<T>,
                       is_bitwise_copyable<T>>;

// Tells TM_CHECK, which allows no inline reads, that another run may rightly write other bytes.
inline void note_unrepeatable(const void* place) {
  if (!has_inline_reads()) tm_check_keep(place);
}

// In place, it fills whole locations that one access can take.
template <class T, bool = kLiesInPlace<T>>
class Element {
 public:
  using Owner = Element;  // of a value that no container has yet

  template <class... Arguments>
  static Owner make(Arguments&&... arguments) {
    Element element{};
    ::new (static_cast<void*>(element.bytes_)) auto(
        detail::build<std::remove_cv_t<T>>(std::forward<Arguments>(arguments)...));
    if constexpr (!std::is_scalar_v<T>) note_unrepeatable(nullptr);  // its padding
    return element;
  }
  static Element adopt(const Owner& fresh) { return fresh; }

  const T& get() const { return *std::launder(reinterpret_cast<const T*>(bytes_)); }
  T& own() { return *std::launder(reinterpret_cast<T*>(bytes_)); }
  void retire() const {}
  void destroy() const {}

 private:
  static constexpr std::size_t kSize = sizeof(T[1]);
  static constexpr std::size_t kUnit = kSize <= 2 ? kSize : kSize <= 4 ? 4 : 8;

  alignas(kUnit) unsigned char bytes_[(kSize + kUnit - 1) / kUnit * kUnit];
};

template <class T>
class Element<T, false> {
 public:
  using Owner = typename Version<T>::Owner;

  template <class... Arguments>
  static Owner make(Arguments&&... arguments) {
    return Version<T>::make(std::forward<Arguments>(arguments)...);
  }

  // From here on a rollback destroys it.
  static Element adopt(Owner&& fresh) {
    const Element element = borrow(fresh);
    drop_on_abort(fresh.release());
    return element;
  }
  // The same for one that outlives a rollback, and that the caller releases after the commit.
  static Element borrow(const Owner& fresh) {
    tm_adopt_version(fresh.get());
    Element element;
    element.version_ = fresh.get();
    return element;
  }

  // It lasts until the attempt is over.
  Version<T>& version() const {
    if constexpr (Version<T>::kIsCounted) {
      if ((tm_current->paths & TM_PATH_PLAIN_READ) == 0)
        guarded([this] { tm_use_version(version_); });
    }
    return *version_;
  }
  const T& get() const { return version().value; }

  // When the transaction has unlinked it.
  void retire() const {
    if constexpr (Version<T>::kIsCounted) {
      tm_retire_version(version_);
    } else {
      tm_retire_on_commit(&version_->retiree,
                          sizeof *version_ + detail::held_bytes(version_->value));
    }
  }

  // These two are for one that no transaction can reach.
  Owner take() const { return Owner(version_); }
  void destroy() const { tm_drop_version(version_); }

 private:
  Version<T>* version_;
};

// libtm::load and libtm::store for a slot, which is aligned and small.
template <class Words>
[[gnu::always_inline]] inline Words load_slot(const Words& slot) {
  if constexpr (kIsWord<Words>) {
    return libtm::load(slot);
  } else {
    Words copy;
    for (std::size_t at = 0; at < sizeof slot; at += sizeof(std::uint64_t)) {
      const std::uint64_t word = libtm::load(
          *reinterpret_cast<const std::uint64_t*>(reinterpret_cast<const char*>(&slot) + at));
      __builtin_memcpy(reinterpret_cast<char*>(&copy) + at, &word, sizeof word);
    }
    return copy;
  }
}

template <class Words>
void store_slot(Words& slot, const Words& content) {
  if constexpr (kIsWord<Words>) {
    libtm::store(slot, content);
  } else {
    for (std::size_t at = 0; at < sizeof slot; at += sizeof(std::uint64_t)) {
      libtm::store(*reinterpret_cast<std::uint64_t*>(reinterpret_cast<char*>(&slot) + at),
                   tm_bits_at(reinterpret_cast<const char*>(&content) + at, sizeof(std::uint64_t)));
    }
  }
}

template <class T>
void retire_slot([[maybe_unused]] const Element<T>& slot) {
  if constexpr (!kLiesInPlace<T>) libtm::load(slot).retire();
}

// ---- Copying in and out ----

template <class T>
[[noreturn]] void refuse_copy_out() {
  static_assert(kIsCopyable<T>,
                "libtm: this operation returns a copy, and the type cannot be copied; use read or "
                "modify");
  not_compiled();
}

template <class T>
typename Element<T>::Owner make_copy([[maybe_unused]] const T& value) {
  static_assert(kIsCopyable<T>,
                "libtm: this operation stores a copy, and the type cannot be copied; use "
                "try_emplace or emplace_back for a value, std::move for a queue's element, or a "
                "std::shared_ptr");
  if constexpr (kIsCopyable<T>) {
    return Element<T>::make(value);
  } else {
    not_compiled();
  }
}

template <class T>
Element<T> adopt_copy(const T& value) {
  return Element<T>::adopt(detail::make_copy(value));
}

template <class T>
void assign_slot(Element<T>& slot, const T& value) {
  const Element<T> fresh = detail::adopt_copy(value);
  detail::retire_slot(slot);
  detail::store_slot(slot, fresh);
}

template <class Void, class T, class... Arguments>
inline constexpr bool kBuilds = false;

template <class T, class... Arguments>
inline constexpr bool kBuilds<std::void_t<decltype(detail::build<T>(std::declval<Arguments>()...))>,
                              T, Arguments...> = true;

// Whether every attempt can build a T afresh, which it cannot if that uses up an argument.
template <class T, class... Arguments>
inline constexpr bool kBuildsRepeatedly = kBuilds<void, T, Arguments&...> &&
                                          ((std::is_lvalue_reference_v<Arguments> ||
                                            kIsCopyable<std::decay_t<Arguments>>)&&...);

inline void require_outside_to_move() {
  if (!is_inside()) return;
  throw std::logic_error(
      "libtm: a transaction may run again, so it cannot move a value into or out of a container; "
      "do "
      "that outside it, or use a std::shared_ptr");
}

// Runs link(make) as one operation. If that has a use for an element, it calls make() for one that
// is built from the arguments, and returns true.
template <class T, class Link, class... Arguments>
bool emplace(const char* site, Link link, Arguments&&... arguments) {
  static_assert(kBuildsRepeatedly<T, Arguments...> || kBuilds<void, T, Arguments...>,
                "libtm: the element cannot be constructed from these arguments");
  if constexpr (kBuildsRepeatedly<T, Arguments...>) {
    return join_or_begin(site, [&] {
      return link([&] { return Element<T>::adopt(Element<T>::make(arguments...)); });
    });
  } else if constexpr (kBuilds<void, T, Arguments...>) {
    require_outside_to_move();
    auto fresh = Element<T>::make(std::forward<Arguments>(arguments)...);
    if constexpr (kLiesInPlace<T>) {
      return operate(site, [&] { return link([&] { return fresh; }); });
    } else {
      const bool is_used =
          operate(site, [&] { return link([&] { return Element<T>::borrow(fresh); }); });
      if (is_used) static_cast<void>(fresh.release());
      return is_used;
    }
  } else {
    return false;
  }
}

// ---- Changing ----

// Runs an operation that calls change_slot(), so that an exception leaves the element as it was.
template <class T, class Body>
auto run_change(const char* site, Body body) {
  if constexpr (kLiesInPlace<T>) {
    return join_or_begin(site, body);
  } else {
    return libtm::atomically(body, site);
  }
}

// Calls change(T&) for the element in the slot. That may change the container too, so find_again()
// says where the slot is afterwards, or gives null.
template <class T, class Change, class FindAgain>
void change_slot(Element<T>& slot, Change& change, [[maybe_unused]] FindAgain find_again) {
  Element<T> element = detail::load_slot(slot);
  if constexpr (kLiesInPlace<T>) {
    change(element.own());
    if (Element<T>* moved = find_again()) detail::store_slot(*moved, element);
  } else if constexpr (kIsCopyable<T>) {
    if (!detail::try_prepare_change(element.version())) {
      detail::assign_slot(slot, element.get());
      element = libtm::load(slot);
    }
    change(element.version().value);
  } else if constexpr (!std::is_move_constructible_v<T>) {
    change(element.version().value);  // it holds vars or containers, which log their own changes
  } else {
    static_assert(std::is_invocable_v<Change&, const T&>,
                  "libtm: a change to a move-only value could not be undone; take it as const, and "
                  "change the vars that it points to");
    if constexpr (std::is_invocable_v<Change&, const T&>) change(element.get());
  }
}

}  // namespace libtm::detail

#endif
