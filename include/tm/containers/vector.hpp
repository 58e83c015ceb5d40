// libtm::vector. Included by <tm/containers.hpp>.
//
// A slot itself says whether it is in use, so get and set do not read the size, and do not conflict
// with a push or a pop elsewhere.
#ifndef LIBTM_CONTAINERS_VECTOR_HPP
#define LIBTM_CONTAINERS_VECTOR_HPP

#include <cstddef>
#include <new>
#include <stdexcept>
#include <type_traits>

#include "nodes.hpp"
#include "segments.hpp"

namespace libtm {

template <class T>
class [[gnu::abi_tag("v2")]] vector {
 public:
  using value_type = T;

  void push_back(const T& value) {
    detail::operate("libtm::vector::push_back", [&] {
      const std::size_t index = size();
      if (!state_->slots.try_reach(index)) throw std::bad_alloc();
      libtm::store(state_->slots[index].content, content_for(value));
      libtm::store(state_->slots[index].is_used, true);
      libtm::store(state_->size, index + 1);
    });
  }

  // Returns what it removes. This and the next two throw std::out_of_range.
  T pop_back() {
    return detail::take(
        "libtm::vector::pop_back", [&] { return content_at(size() - 1); }, value_of,
        [&](const Content& /*last*/) { shrink_to(size() - 1); });
  }

  T get(std::size_t index) const {
    return detail::operate(
        "libtm::vector::get", [&] { return value_of(content_at(index)); }, read_only);
  }

  void set(std::size_t index, const T& value) {
    detail::operate("libtm::vector::set", [&] {
      Slot& slot = used_slot(index);
      const Content fresh = content_for(value);
      if constexpr (!kIsInline) detail::retire_node(libtm::load(slot.content));
      libtm::store(slot.content, fresh);
    });
  }

  std::size_t size() const { return libtm::load(state_->size); }
  bool empty() const { return size() == 0; }

  void clear() {
    detail::operate("libtm::vector::clear", [&] { shrink_to(0); });
  }

 private:
  static constexpr bool kIsInline = detail::kChangesInPlace<T>;

  using Node = detail::ValueNode<T>;
  using Content = std::conditional_t<kIsInline, T, Node*>;

  struct Slot {
    Content content;
    bool is_used;
  };

  struct State {
    ~State() {
      if constexpr (!kIsInline) {
        for (std::size_t index = 0; index < size; ++index)
          detail::destroy_and_free<Node>(slots[index].content);
      }
    }

    std::size_t size = 0;
    alignas(detail::kApart) detail::Segments<Slot, 4> slots;
  };

  static Content content_for(const T& value) {
    if constexpr (kIsInline) {
      return value;
    } else {
      return detail::create_node<Node>(value);
    }
  }

  Content content_at(std::size_t index) const { return libtm::load(used_slot(index).content); }

  static T value_of(const Content& content) {
    if constexpr (kIsInline) {
      return content;
    } else {
      return content->value.get();
    }
  }

  void shrink_to(std::size_t count) {
    for (std::size_t index = size(); index-- > count;) {
      libtm::store(state_->slots[index].is_used, false);
      if constexpr (!kIsInline) detail::retire_node(libtm::load(state_->slots[index].content));
    }
    libtm::store(state_->size, count);
  }

  // Whether a segment exists is not transactional, so the size has the last word.
  Slot& used_slot(std::size_t index) const {
    const bool is_used =
        state_->slots.reaches(index) ? libtm::load(state_->slots[index].is_used) : index < size();
    if (!is_used)
      throw std::out_of_range(
          "libtm: the vector has no such element; check its size() in the same transaction");
    return state_->slots[index];
  }

  detail::Contents<State> state_;
};

}  // namespace libtm

#endif
