// Objects whose lifetime follows a transaction's outcome. Included by <tm/tm.hpp>.
#ifndef LIBTM_LIFETIME_HPP
#define LIBTM_LIFETIME_HPP

#include "needs_cxx17.hpp"

#include <cstddef>
#include <cstdlib>
#include <memory>
#include <new>
#include <stdexcept>
#include <type_traits>
#include <utility>

#include "atomically.hpp"
#include "only_frees_memory.hpp"
#include "runtime.h"

namespace libtm {
namespace detail {

using Block = std::unique_ptr<void, void (*)(void*)>;

// Where the whole object begins, of which this may be a base.
template <class T>
void* block_of(T* object) {
  if constexpr (std::is_polymorphic_v<T>) {
    return const_cast<void*>(dynamic_cast<const volatile void*>(object));
  } else {
    return const_cast<std::remove_cv_t<T>*>(object);
  }
}

// Parentheses where they construct, and else braces, as for an aggregate.
template <class T, class... Arguments>
auto construct(int, void* block, Arguments&&... arguments)
    -> decltype(::new (block) T(std::forward<Arguments>(arguments)...)) {
  return ::new (block) T(std::forward<Arguments>(arguments)...);
}

template <class T, class... Arguments>
T* construct(long, void* block, Arguments&&... arguments) {
  return ::new (block) T{std::forward<Arguments>(arguments)...};
}

template <class T>
void destroy_and_free(void* object) {
  const Block block(block_of(static_cast<T*>(object)), std::free);
  static_cast<T*>(object)->~T();
}

template <class Action>
void run_and_destroy(void* stored) {
  const Block owner(stored, destroy_and_free<Action>);
  (*static_cast<Action*>(stored))();
}

// For an object that has no tm_retiree of its own. False without memory.
template <class T>
bool try_retire(T* object) {
  struct Notice : tm_retiree {
    T* object;
  };
  const auto destroy = [](tm_retiree* part) noexcept {
    destroy_and_free<T>(static_cast<Notice*>(part)->object);
    std::free(part);
  };
  void* const block = tm_malloc(sizeof(Notice));
  if (block == nullptr) return false;
  tm_retire_on_commit(::new (block) Notice{{destroy, nullptr}, object},
                      sizeof(T) + detail::held_bytes(*object));
  return true;
}

#if defined(__PIC__) && !defined(__PIE__)
// Values that wait in a batch need this shared library's code. It runs after its own destructors.
[[gnu::destructor(101)]] static void before_unloading() { tm_before_unloading(); }
#endif

}  // namespace detail

// new T(arguments...), destroyed and freed if the transaction rolls back. Pairs with destroy().
template <class T, class... Arguments>
T* create(Arguments&&... arguments) {
  constexpr bool kIsOverAligned = alignof(T) > alignof(std::max_align_t);
  detail::Block block(
      kIsOverAligned ? tm_malloc_aligned(sizeof(T), alignof(T)) : tm_malloc(sizeof(T)), tm_free);
  if (!block) throw std::bad_alloc();
  T* object = detail::construct<T>(0, block.get(), std::forward<Arguments>(arguments)...);
  if constexpr (!std::is_trivially_destructible_v<T>) {
    tm_destroy_on_abort([](void* created) { static_cast<T*>(created)->~T(); }, block.get());
  }
  static_cast<void>(block.release());
  return object;
}

// delete object, after the commit, once no transaction can still read it.
template <class T>
void destroy(T* object) {
  if (object == nullptr) return;
  if constexpr (std::is_trivially_destructible_v<T>) {
    tm_free(detail::block_of(object));
  } else {
    auto* const own = const_cast<std::remove_cv_t<T>*>(object);
    if constexpr (only_frees_memory_v<T>) {
      if (detail::try_retire(own)) return;
    }
    tm_destroy_on_commit(detail::destroy_and_free<T>, own);
  }
}

// Keeps an owner, such as a std::shared_ptr, until this attempt has committed or rolled back, and
// returns it. For one that does not come from a var or a container, if another thread may drop the
// last of the others meanwhile.
template <class Owner>
const Owner& hold(Owner owner) {
  if (tm_in_transaction() == 0)
    throw std::logic_error("libtm: hold outside a transaction; keep the owner in a local variable");
  struct Held : tm_retiree {
    Owner owner;
  };
  const auto drop = [](tm_retiree* part) noexcept { delete static_cast<Held*>(part); };
  Held* const held = new Held{{drop, nullptr}, std::move(owner)};
  tm_check_keep(held);
  tm_abandon(held);
  return held->owner;
}

// Calls action() after the outermost transaction commits; outside a transaction, at once. If it
// throws, the remaining actions run and the exception then leaves the commit. Only the actions of
// one transaction are in order.
template <class Action>
void on_commit(Action action) {
  tm_on_commit(detail::run_and_destroy<Action>, create<Action>(std::move(action)));
}

// The same, but such actions of all threads run one at a time, in the order in which their
// transactions took effect.
template <class Action>
void on_commit_in_order(Action action) {
  Action* const stored = create<Action>(std::move(action));
  detail::guarded([=] { tm_on_commit_in_order(detail::run_and_destroy<Action>, stored); });
}

}  // namespace libtm

#endif
