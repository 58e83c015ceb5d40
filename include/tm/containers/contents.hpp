// What all containers share. Included by <tm/containers.hpp>.
#ifndef LIBTM_CONTAINERS_CONTENTS_HPP
#define LIBTM_CONTAINERS_CONTENTS_HPP

#include <cstddef>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>

#include "../access.hpp"
#include "../operation.hpp"

namespace libtm::detail {

inline constexpr std::size_t kCacheLine = 64;

// Calls undo() if an exception leaves its scope first. A rollback that jumps over it loses nothing.
template <class Undo>
class OnFailure {
 public:
  explicit OnFailure(Undo undo) : undo_(undo) {}
  OnFailure(const OnFailure&) = delete;
  OnFailure& operator=(const OnFailure&) = delete;
  ~OnFailure() {
    if (is_due_) undo_();
  }

  void dismiss() { is_due_ = false; }

 private:
  Undo undo_;
  bool is_due_ = true;
};

// For the result of tm_malloc.
inline void* or_throw(void* block) {
  if (block == nullptr) throw std::bad_alloc();
  return block;
}

// Under TM_BEGIN a rollback jumps over frames. This has it destroy a local, which is still there
// when the rollback's destructors run. One that throws passes through here first.
template <class T>
class DestroyedByJump {
 public:
  explicit DestroyedByJump(T& local) : local_(std::addressof(local)) {
    if constexpr (!std::is_trivially_destructible_v<T>) tm_destroy_on_abort(destroy, local_);
  }
  DestroyedByJump(const DestroyedByJump&) = delete;
  DestroyedByJump& operator=(const DestroyedByJump&) = delete;
  ~DestroyedByJump() {
    if constexpr (!std::is_trivially_destructible_v<T>) tm_keep_on_abort(local_);
  }

 private:
  static void destroy(void* local) { std::destroy_at(static_cast<T*>(local)); }

  void* local_;
};

// Returns copy(place) for place = find(), and calls remove(place) in the same transaction unless
// that throws.
template <class Find, class Copy, class Remove>
auto take(const char* site, Find find, Copy copy, Remove remove) {
  const auto copy_then_remove = [&] {
    const auto place = find();
    auto value = copy(place);
    const DestroyedByJump<decltype(value)> guard(value);
    remove(place);
    return value;
  };
  if (is_inside()) return copy_then_remove();
  // An exception cancels a transaction of its own, but a rollback would jump over the copy.
  return operate(site, [&] {
    const auto place = find();
    remove(place);
    return copy(place);
  });
}

// All of a container that transactions access lies on the heap, where it outlives the container for
// as long as a transaction's logs point to it. Only here must the element type be complete.
template <class State>
class [[gnu::abi_tag("v2")]] Contents {
 public:
  template <class... Arguments>
  explicit Contents(std::in_place_t /*tag*/, Arguments && ... arguments)
      : block_(new Block(std::forward<Arguments>(arguments)...)) {}
  Contents(const Contents&) = delete;
  Contents& operator=(const Contents&) = delete;
  ~Contents() { tm_abandon(block_); }

  State& operator*() const { return block_->state; }
  State* operator->() const { return &block_->state; }

 private:
  struct Block : tm_retiree {
    template <class... Arguments>
    explicit Block(Arguments&&... arguments)
        : tm_retiree{[](tm_retiree* part) noexcept { delete static_cast<Block*>(part); }, nullptr},
          state(std::forward<Arguments>(arguments)...) {
      tm_check_keep(this);
    }

    State state;
  };

  Block* const block_;
};

}  // namespace libtm::detail

#endif
