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
    for (auto& segment : segments_) std::free(segment.load());
  }

  // Acquire: pairs with try_reach().
  Slot& operator[](std::size_t index) const {
    const unsigned number = segment_of(index);
    return segments_[number].load(std::memory_order_acquire)[index - start_of(number)];
  }

  bool reaches(std::size_t index) const {
    return segment_of(index) < kSegments && segments_[segment_of(index)].load() != nullptr;
  }

  // False if there is no memory.
  bool try_reach(std::size_t index) {
    const unsigned number = segment_of(index);
    if (reaches(index) || number >= kSegments) return number < kSegments;
    auto* fresh =
        static_cast<Slot*>(std::calloc(start_of(number + 1) - start_of(number), kSlotBytes));
    Slot* none = nullptr;
    tm_check_keep(fresh);
    if (!segments_[number].compare_exchange_strong(none, fresh)) std::free(fresh);
    return reaches(index);
  }

 private:
  static constexpr unsigned kSegments = 45 - FirstBits;  // which fill the address space
  static constexpr std::size_t kSlotBytes = sizeof(Slot[1]);

  static unsigned segment_of(std::size_t index) {
    return 63 - static_cast<unsigned>(__builtin_clzl(index >> (FirstBits - 1) | 1));
  }
  static std::size_t start_of(unsigned number) {
    return std::size_t{1} << (FirstBits - 1) << number & ~(std::size_t{1} << (FirstBits - 1));
  }

  std::atomic<Slot*> segments_[kSegments] = {};
};

}  // namespace libtm::detail

#endif
