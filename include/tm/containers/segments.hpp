// Included by <tm/containers.hpp>.
#ifndef LIBTM_CONTAINERS_SEGMENTS_HPP
#define LIBTM_CONTAINERS_SEGMENTS_HPP

#include <atomic>
#include <cstddef>
#include <cstdlib>

#include "../runtime.h"

namespace libtm::detail {

// An array of zeroed slots that grows without moving any: each segment doubles it. A rollback
// leaves it grown, with zeros there again.
template <class Slot, unsigned FirstBits>
class [[gnu::abi_tag("v2")]] Segments {
 public:
  Segments() = default;
  Segments(const Segments&) = delete;
  Segments& operator=(const Segments&) = delete;
  ~Segments() {
    if (table_.load() == nullptr) return;
    for (unsigned number = 0; number < kSegments; ++number) std::free(segment(number).load());
    std::free(table_.load());
  }

  // Acquire: pairs with try_fill().
  Slot& operator[](std::size_t index) const {
    const unsigned number = segment_of(index);
    return segment(number).load(std::memory_order_acquire)[index - start_of(number)];
  }

  bool reaches(std::size_t index) const {
    const unsigned number = segment_of(index);
    return number < kSegments && table_.load() != nullptr && segment(number).load() != nullptr;
  }

  // False if there is no memory.
  TM_MARK_("pure") bool try_reach(std::size_t index) {
    const unsigned number = segment_of(index);
    return number < kSegments && try_fill(table_, kSegments) &&
           try_fill(segment(number), start_of(number + 1) - start_of(number));
  }

 private:
  static constexpr unsigned kSegments = 45 - FirstBits;  // which fill the address space

  template <class Item>
  static bool try_fill(std::atomic<Item*> & array, std::size_t count) {
    if (array.load() != nullptr) return true;
    auto* const fresh = static_cast<Item*>(std::calloc(count, sizeof(Item[1])));
    Item* none = nullptr;
    tm_check_keep(fresh);
    if (!array.compare_exchange_strong(none, fresh)) std::free(fresh);
    return array.load() != nullptr;
  }

  std::atomic<Slot*>& segment(unsigned number) const {
    return table_.load(std::memory_order_acquire)[number];
  }

  static unsigned segment_of(std::size_t index) {
    return 63 - static_cast<unsigned>(__builtin_clzl(index >> (FirstBits - 1) | 1));
  }
  static std::size_t start_of(unsigned number) {
    return std::size_t{1} << (FirstBits - 1) << number & ~(std::size_t{1} << (FirstBits - 1));
  }

  std::atomic<std::atomic<Slot*>*> table_{nullptr};
};

}  // namespace libtm::detail

#endif
