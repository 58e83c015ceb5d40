// Objects whose lifetime follows a transaction's outcome. Included by <tm/tm.hpp>.
#ifndef LIBTM_LIFETIME_HPP
#define LIBTM_LIFETIME_HPP

#include <cstddef>
#include <cstdlib>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>

#include "runtime.h"

namespace libtm {

// new T(arguments...), destroyed and freed if the transaction rolls back. Pairs with destroy().
template <class T, class... Arguments>
T* create(Arguments&&... arguments) {
  static_assert(alignof(T) <= alignof(std::max_align_t), "malloc cannot align this type");
  std::unique_ptr<void, void (*)(void*)> block(tm_malloc(sizeof(T)), tm_free);
  if (!block) throw std::bad_alloc();
  T* object = ::new (block.get()) T(std::forward<Arguments>(arguments)...);
  if constexpr (!std::is_trivially_destructible_v<T>) {
    tm_on_abort([](void* created) { static_cast<T*>(created)->~T(); }, object);
  }
  return static_cast<T*>(block.release());
}

// Destroys and frees the object after the commit, once no transaction can still read it. T is the
// type that was created.
template <class T>
void destroy(T* object) {
  void* block = const_cast<std::remove_cv_t<T>*>(object);
  if constexpr (std::is_trivially_destructible_v<T>) {
    tm_free(block);
  } else if (block != nullptr) {
    const auto finish = [](void* unlinked) {
      tm_quiesce();
      static_cast<T*>(unlinked)->~T();
      std::free(unlinked);
    };
    tm_on_commit(finish, block);
  }
}

// Calls action() after the outermost transaction commits; outside a transaction, at once.
template <class Action>
void on_commit(Action action) {
  const auto finish = [](void* stored) noexcept {
    (*static_cast<Action*>(stored))();
    static_cast<Action*>(stored)->~Action();
    std::free(stored);
  };
  tm_on_commit(finish, create<Action>(std::move(action)));
}

}  // namespace libtm

#endif
