// libtm::queue. Included by <tm/containers.hpp>.
//
// Each end has its own count, so a push and a pop conflict only when it is nearly empty or full.
#ifndef LIBTM_CONTAINERS_QUEUE_HPP
#define LIBTM_CONTAINERS_QUEUE_HPP

#include <chrono>
#include <cstddef>
#include <cstdlib>
#include <limits>
#include <new>
#include <optional>
#include <stdexcept>
#include <type_traits>
#include <utility>
#include <vector>

#include "../wait.hpp"
#include "element.hpp"

namespace libtm {

template <class T>
class [[gnu::abi_tag("v2")]] queue {
  // For the overloads that take a move-only element. Any other is copied, since a transaction may
  // run again.
  template <class U>
  using IfMoves = std::enable_if_t<!detail::kIsCopyable<U> && std::is_same_v<U, T>>;

 public:
  using value_type = T;

  queue() : queue(kUnbounded) {}
  explicit queue(std::size_t capacity) : state_(std::in_place), capacity_(capacity) {
    if (capacity == 0)
      throw std::invalid_argument(
          "libtm: a queue of capacity 0 could take nothing; give it 1 or more");
  }

  // These retry while the queue is full, or empty.
  void push(const T& value) { copy_in(value, Retry()); }
  template <class U = T, class = IfMoves<U>>
  void push(U && value) {
    move_in(value, Retry());
  }
  T pop() { return take<T>(Retry()); }

  // A push that fails leaves the value as it was.
  bool try_push(const T& value) { return copy_in(value, GiveUp()); }
  template <class U = T, class = IfMoves<U>>
  bool try_push(U && value) {
    return move_in(value, GiveUp());
  }
  std::optional<T> try_pop() { return take<std::optional<T>>(GiveUp()); }

  // These wait as retry_for does.
  template <class Rep, class Period>
  bool try_push_for(const T& value, std::chrono::duration<Rep, Period> limit) {
    return copy_in(value, [&] { libtm::retry_for(limit); });
  }
  template <class U = T, class Rep, class Period, class = IfMoves<U>>
  bool try_push_for(U && value, std::chrono::duration<Rep, Period> limit) {
    return move_in(value, [&] { libtm::retry_for(limit); });
  }
  template <class Rep, class Period>
  std::optional<T> try_pop_for(std::chrono::duration<Rep, Period> limit) {
    return take<std::optional<T>>([&] { libtm::retry_for(limit); });
  }

  // Pops the elements that are there, up to `most`, and does not wait.
  std::vector<T> drain(std::size_t most = kUnbounded) {
    if constexpr (detail::kIsCopyable<T>) {
      return detail::join_or_begin(kSite, [&] {
        std::vector<T> values;
        const detail::DestroyedByJump<std::vector<T>> guard(values);
        for_first(most, [&](const Node& node) { values.push_back(node.element.get()); });
        for (std::size_t left = values.size(); left != 0; --left) unlink_first().retire();
        return values;
      });
    } else {
      require_movable();
      std::vector<T> values;
      std::vector<detail::Element<T>> taken;
      libtm::atomically(
          [&] {
            taken.clear();
            for_first(most, [&](const Node& node) { taken.push_back(node.element); });
            values.reserve(taken.size());
            tm_check_keep(taken.data()), tm_check_keep(values.data());
            for (std::size_t left = taken.size(); left != 0; --left) unlink_first();
          },
          kSite);
      for (const auto& element : taken) values.push_back(std::move(element.take()->value));
      return values;
    }
  }

  std::size_t size() const {
    return detail::operate(
        kSite, [&] { return libtm::load(state_->pushed) - libtm::load(state_->popped); },
        read_only);
  }
  bool empty() const { return libtm::load(state_->first) == nullptr; }
  std::size_t capacity() const { return capacity_; }

 private:
  static constexpr const char* kSite = "libtm::queue";
  static constexpr std::size_t kUnbounded = std::numeric_limits<std::size_t>::max();

  struct Node {
    detail::Element<T> element;
    Node* following;
  };

  struct State {
    ~State() {
      for (; first != nullptr; std::free(std::exchange(first, first->following)))
        first->element.destroy();
    }

    Node* first = nullptr;
    std::size_t popped = 0;
    char gap[detail::kCacheLine];
    bool is_full = false;
    char second_gap[detail::kCacheLine];
    Node** end = &first;
    std::size_t pushed = 0;
    std::size_t popped_when_seen = 0;
  };

  struct Retry {
    [[noreturn, gnu::always_inline]] void operator()() const { libtm::retry(); }
  };
  struct GiveUp {
    void operator()() const {}
  };

  static void require_movable() {
    static_assert(
        std::is_nothrow_move_constructible_v<T>,
        "libtm: a queue's element must be copyable, or have a move that cannot throw; use "
        "a std::shared_ptr");
    detail::require_outside_to_move();
  }

  // Producers wait on this flag and not on the counts, so that they can be woken one at a time.
  bool is_full() const { return capacity_ != kUnbounded && libtm::load(state_->is_full); }

  bool has_room() {
    const std::size_t pushed = libtm::load(state_->pushed);
    if (pushed - libtm::load(state_->popped_when_seen) < capacity_) return true;
    const std::size_t popped = libtm::load(state_->popped);
    if (pushed - popped == capacity_) return false;
    libtm::store(state_->popped_when_seen, popped);
    return true;
  }

  // Here and below, wait() retries, or returns if the operation is to fail.
  template <class Make, class Wait>
  bool append(Make make, Wait wait) {
    if (is_full()) return wait(), false;
    const detail::Element<T> element = make();
    detail::OnFailure drop([&] { element.retire(); });
    Node* const fresh = ::new (detail::or_throw(tm_malloc(sizeof(Node)))) Node{element, nullptr};
    drop.dismiss();
    libtm::store(*libtm::load(state_->end), fresh);
    libtm::store(state_->end, &fresh->following);
    libtm::store(state_->pushed, libtm::load(state_->pushed) + 1);
    if (capacity_ != kUnbounded && !has_room()) libtm::store(state_->is_full, true);
    return true;
  }

  template <class Wait>
  bool copy_in(const T& value, Wait wait) {
    return detail::operate(kSite,
                           [&] { return append([&] { return detail::adopt_copy(value); }, wait); });
  }

  template <class Wait>
  bool move_in(T & value, Wait wait) {
    require_movable();
    if constexpr (std::is_nothrow_move_constructible_v<T>) {
      auto fresh = detail::Element<T>::make(std::move(value));
      detail::OnFailure give_back([&] {
        std::destroy_at(std::addressof(value));
        ::new (static_cast<void*>(std::addressof(value))) T(std::move(fresh->value));
      });
      const auto borrow = [&] { return detail::Element<T>::borrow(fresh); };
      if (!detail::operate(kSite, [&] { return append(borrow, wait); })) return false;
      give_back.dismiss();
      static_cast<void>(fresh.release());
    }
    return true;
  }

  detail::Element<T> unlink_first() {
    Node* const node = libtm::load(state_->first);
    Node* const second = libtm::load(node->following);
    libtm::store(state_->first, second);
    if (second == nullptr) libtm::store(state_->end, &state_->first);
    libtm::store(state_->popped, libtm::load(state_->popped) + 1);
    if (is_full()) libtm::store(state_->is_full, false);
    tm_free(node);
    return node->element;
  }

  template <class Visit>
  void for_first(std::size_t most, Visit visit) const {
    const Node* node = nullptr;
    for (Node* const* link = &state_->first; most-- != 0 && (node = libtm::load(*link)) != nullptr;
         link = &node->following)
      visit(*node);
  }

  // Result is T or an optional one.
  template <class Result, class Wait>
  Result take(Wait wait) {
    constexpr bool kMayFail = !std::is_same_v<Result, T>;
    const auto find = [&] {
      const Node* const node = libtm::load(state_->first);
      if (node == nullptr) wait();
      return node;
    };
    if constexpr (detail::kIsCopyable<T>) {
      const auto copy = [](const Node* node) -> Result {
        if constexpr (kMayFail) {
          return node != nullptr ? Result(std::in_place, node->element.get()) : Result();
        } else {
          return node->element.get();
        }
      };
      return detail::take(kSite, find, copy, [&](const Node* node) {
        if (node != nullptr) unlink_first().retire();
      });
    } else {
      // No transaction looks at such an element, so it is the caller's alone after the commit.
      require_movable();
      const auto element = detail::operate(
          kSite, [&] { return find() != nullptr ? unlink_first() : detail::Element<T>(); });
      const auto owner = element.take();
      if constexpr (!std::is_nothrow_move_constructible_v<T>) {
        detail::not_compiled();
      } else if constexpr (kMayFail) {
        return owner ? Result(std::in_place, std::move(owner->value)) : Result();
      } else {
        return std::move(owner->value);
      }
    }
  }

  detail::Contents<State> state_;
  const std::size_t capacity_;
};

}  // namespace libtm

#endif
