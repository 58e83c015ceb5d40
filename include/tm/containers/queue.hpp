// libtm::queue. Included by <tm/containers.hpp>.
//
// Each end has its own count, so a push and a pop conflict only when it is nearly empty or full.
#ifndef LIBTM_CONTAINERS_QUEUE_HPP
#define LIBTM_CONTAINERS_QUEUE_HPP

#include <cstddef>
#include <limits>
#include <optional>
#include <stdexcept>
#include <utility>

#include "../wait.hpp"
#include "nodes.hpp"

namespace libtm {

template <class T>
class [[gnu::abi_tag("v2")]] queue {
 public:
  using value_type = T;

  queue() : queue(kUnbounded) {}
  explicit queue(std::size_t capacity) : capacity_(capacity) {
    if (capacity == 0)
      throw std::invalid_argument(
          "libtm: a queue of capacity 0 could take nothing; give it 1 or more");
  }

  // These two retry while the queue is full, or empty.
  void push(const T& value) {
    detail::operate("libtm::queue::push", [&] {
      if (is_full()) libtm::retry();
      append(value);
    });
  }
  T pop() {
    const auto find = [&] {
      Node* const node = libtm::load(state_->first);
      if (node == nullptr) libtm::retry();
      return node;
    };
    return detail::take(
        "libtm::queue::pop", find, [](const Node* node) -> T { return node->value.get(); },
        [&](Node* node) { remove_first(node); });
  }

  bool try_push(const T& value) {
    return detail::operate("libtm::queue::try_push", [&] {
      const bool fits = !is_full();
      if (fits) append(value);
      return fits;
    });
  }
  std::optional<T> try_pop() {
    const auto copy = [](const Node* node) {
      return node != nullptr ? std::optional<T>(std::in_place, node->value.get()) : std::nullopt;
    };
    return detail::take(
        "libtm::queue::try_pop", [&] { return libtm::load(state_->first); }, copy,
        [&](Node* node) { remove_first(node); });
  }

  std::size_t size() const {
    return detail::operate(
        "libtm::queue::size",
        [&] { return libtm::load(state_->pushed) - libtm::load(state_->popped); }, read_only);
  }
  bool empty() const { return libtm::load(state_->first) == nullptr; }
  std::size_t capacity() const { return capacity_; }

 private:
  static constexpr std::size_t kUnbounded = std::numeric_limits<std::size_t>::max();

  struct Node : detail::ValueNode<T> {
    using detail::ValueNode<T>::ValueNode;

    Node* following = nullptr;
  };

  struct State {
    ~State() {
      while (first != nullptr)
        detail::destroy_and_free<Node>(std::exchange(first, first->following));
    }

    Node* first = nullptr;
    std::size_t popped = 0;
    alignas(detail::kApart) Node** end = &first;
    std::size_t pushed = 0;
    std::size_t popped_when_seen = 0;
    alignas(detail::kApart) bool is_full = false;
  };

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

  void append(const T& value) {
    Node* fresh = detail::create_node<Node>(value);
    libtm::store(*libtm::load(state_->end), fresh);
    libtm::store(state_->end, &fresh->following);
    libtm::store(state_->pushed, libtm::load(state_->pushed) + 1);
    if (capacity_ != kUnbounded && !has_room()) libtm::store(state_->is_full, true);
  }

  void remove_first(Node * node) {
    if (node == nullptr) return;
    Node* const second = libtm::load(node->following);
    libtm::store(state_->first, second);
    if (second == nullptr) libtm::store(state_->end, &state_->first);
    libtm::store(state_->popped, libtm::load(state_->popped) + 1);
    if (is_full()) libtm::store(state_->is_full, false);
    detail::retire_node(node);
  }

  detail::Contents<State> state_;
  const std::size_t capacity_;
};

}  // namespace libtm

#endif
