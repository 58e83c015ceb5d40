// A value on the heap that transactions replace whole. Included by <tm/tm.hpp>.
#ifndef LIBTM_VERSION_HPP
#define LIBTM_VERSION_HPP

#include "needs_cxx17.hpp"

#include <cstddef>
#include <cstdlib>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>

#include "object.h"
#include "only_frees_memory.hpp"

namespace libtm::detail {

// Standard containers claim a copy constructor whatever they hold.
template <class T, class = void>
struct IsCopyable : std::is_copy_constructible<T> {};

template <class T>
struct IsCopyable<T, std::enable_if_t<!std::is_same_v<T, typename T::value_type>,
                                      std::void_t<typename T::allocator_type>>>
    : std::conjunction<std::is_copy_constructible<T>, IsCopyable<typename T::value_type>> {};

template <class T>
inline constexpr bool kIsCopyable = IsCopyable<T>::value;

// Follows a failed static_assert, so that no other error does.
[[noreturn]] inline void not_compiled() { __builtin_trap(); }

// Parentheses where they construct, and else braces, as for an aggregate.
template <class T, class... Arguments>
auto build(Arguments&&... arguments)
    -> std::enable_if_t<std::is_constructible_v<T, Arguments...>, T> {
  return T(std::forward<Arguments>(arguments)...);
}

template <class T, class... Arguments,
          class = std::enable_if_t<!std::is_constructible_v<T, Arguments...>>>
auto build(Arguments&&... arguments) -> decltype(T{std::forward<Arguments>(arguments)...}) {
  return T{std::forward<Arguments>(arguments)...};
}

struct DropVersion {
  void operator()(tm_version* version) const { tm_drop_version(version); }
};

template <class T>
struct Version : tm_version {
  static constexpr bool kIsCounted = !only_frees_memory_v<T>;
  using Owner = std::unique_ptr<Version, DropVersion>;

  template <class... Arguments>
  static Owner make(Arguments&&... arguments) {
    std::unique_ptr<void, void (*)(void*)> block(
        alignof(Version) > alignof(std::max_align_t)
            ? std::aligned_alloc(alignof(Version), sizeof(Version))
            : std::malloc(sizeof(Version)),
        std::free);
    if (!block) throw std::bad_alloc();
    Owner version(::new (block.get())
                      Version(std::in_place, std::forward<Arguments>(arguments)...));
    static_cast<void>(block.release());
    return version;
  }

  Version(const Version&) = delete;
  Version& operator=(const Version&) = delete;

  // In a union, since a late attempt may still look at the rest when the value is gone.
  union {
    T value;
  };

 private:
  template <class... Arguments>
  explicit Version(std::in_place_t /*tag*/, Arguments&&... arguments)
      : tm_version{{destroy, nullptr},
                   sizeof(Version),
                   0,
                   0,
                   kIsCounted ? TM_VERSION_COUNTED : 0,
                   0,
                   0},
        value(detail::build<std::remove_cv_t<T>>(std::forward<Arguments>(arguments)...)) {}
  ~Version() {}

  static void destroy(tm_retiree* part) noexcept {
    auto* version = static_cast<Version*>(reinterpret_cast<tm_version*>(part));
    std::destroy_at(std::addressof(version->value));
    kIsCounted ? tm_free_version(version) : std::free(version);
  }
};

// The attempt has made it, and drops it if it rolls back.
inline void drop_on_abort(tm_version* fresh) {
  tm_destroy_on_abort([](void* version) { tm_drop_version(static_cast<tm_version*>(version)); },
                      fresh);
}

template <class T>
struct Backup : tm_backup {
  static void restore_and_free(tm_backup* part, int restores) noexcept {
    const std::unique_ptr<Backup> backup(static_cast<Backup*>(part));
    if (restores == 0) return;
    T* const changed = std::addressof(static_cast<Version<T>*>(backup->version)->value);
    std::destroy_at(changed);
    ::new (static_cast<void*>(changed)) T(std::move(backup->value));
  }

  T value;
};

// True if the transaction may now change the version in place. Otherwise it must install a copy.
template <class T>
bool try_prepare_change(Version<T>& latest) {
  const int how = tm_prepare_change(&latest);
  if constexpr (std::is_nothrow_move_constructible_v<T>) {
    if (how == TM_CHANGE_AFTER_BACKUP) {
      tm_keep_backup(
          new Backup<T>{{Backup<T>::restore_and_free, &latest, 0}, T(std::as_const(latest.value))});
      return true;
    }
  }
  return how == TM_CHANGE_IN_PLACE;
}

}  // namespace libtm::detail

#endif
