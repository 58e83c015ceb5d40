// libtm::vector. Included by <tm/containers.hpp>.
//
// A slot itself says whether it is in use, so get and set do not read the size, and do not conflict
// with a push or a pop elsewhere.
#ifndef LIBTM_CONTAINERS_VECTOR_HPP
#define LIBTM_CONTAINERS_VECTOR_HPP

#include <cstddef>
#include <new>
#include <stdexcept>
#include <utility>

#include "element.hpp"
#include "segments.hpp"

namespace libtm {

template <class T>
class [[gnu::abi_tag("v2")]] vector {
 public:
  using value_type = T;

  vector() : state_(std::in_place) {}

  void push_back(const T& value) {
    detail::operate(kSite, [&] { append([&] { return detail::adopt_copy(value); }); });
  }

  template <class... Arguments>
  void emplace_back(Arguments && ... arguments) {
    detail::emplace<T>(
        kSite, [&](auto make) { return append(make), true; },
        std::forward<Arguments>(arguments)...);
  }

  // Returns what it removes. This and the next four throw std::out_of_range.
  T pop_back() {
    if constexpr (detail::kIsCopyable<T>) {
      return detail::take(
          kSite, [&] { return element_at(size() - 1); },
          [](const auto& last) -> T { return last.get(); },
          [&](const auto& /*last*/) { shrink_to(size() - 1); });
    } else {
      detail::refuse_copy_out<T>();
    }
  }

  T get(std::size_t index) const {
    if constexpr (detail::kIsCopyable<T>) {
      return detail::operate(
          kSite, [&]() -> T { return element_at(index).get(); }, read_only);
    } else {
      detail::refuse_copy_out<T>();
    }
  }

  void set(std::size_t index, const T& value) {
    detail::operate(kSite, [&] { detail::assign_slot(used_slot(index).element, value); });
  }

  // These two call look(const T&) or change(T&).
  template <class Look>
  void read(std::size_t index, Look && look) const {
    detail::join_or_begin(
        kSite, [&] { look(element_at(index).get()); }, read_only);
  }

  template <class Change>
  void modify(std::size_t index, Change && change) {
    detail::run_change<T>(kSite, [&] {
      auto& element = used_slot(index).element;
      detail::change_slot(element, change, [&] { return &element; });
    });
  }

  std::size_t size() const { return libtm::load(state_->size); }
  bool empty() const { return size() == 0; }

  void clear() {
    detail::operate(kSite, [&] { shrink_to(0); });
  }

 private:
  static constexpr const char* kSite = "libtm::vector";

  struct Slot {
    detail::Element<T> element;
    bool is_used;
  };

  struct State {
    ~State() {
      for (std::size_t index = 0; index < size; ++index) slots[index].element.destroy();
    }

    detail::Segments<Slot, 4> slots;
    char gap[detail::kCacheLine];
    std::size_t size = 0;
  };

  template <class Make>
  void append(Make make) {
    const std::size_t index = size();
    if (!state_->slots.try_reach(index)) throw std::bad_alloc();
    detail::store_slot(state_->slots[index].element, make());
    libtm::store(state_->slots[index].is_used, true);
    libtm::store(state_->size, index + 1);
  }

  auto element_at(std::size_t index) const { return detail::load_slot(used_slot(index).element); }

  void shrink_to(std::size_t count) {
    for (std::size_t index = size(); index-- > count;) {
      libtm::store(state_->slots[index].is_used, false);
      detail::retire_slot(state_->slots[index].element);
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
