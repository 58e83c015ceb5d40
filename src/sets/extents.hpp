#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "sets/log.hpp"

namespace libtm::core {

// A set of bytes. Add its ranges in any order, and sort them before asking anything.
class Extents {
 public:
  bool try_add(uintptr_t begin, size_t bytes) {
    if (bytes == 0) return true;
    if (!extents_.try_make_room()) return false;
    extents_.push_into_room({begin, begin + bytes});
    return true;
  }

  // It also joins those that overlap or touch.
  void sort() {
    if (extents_.size() < 2) return;
    std::ranges::sort(extents_, {}, &Extent::begin);
    Extent* last = extents_.begin();
    for (const Extent& extent : extents_) {
      if (extent.begin > last->end) *++last = extent;
      last->end = std::max(last->end, extent.end);
    }
    extents_.truncate(last + 1 - extents_.begin());
  }

  void clear() { extents_.clear(); }

  bool contain(uintptr_t begin, size_t bytes) const {
    const Extent* found = first_to_end_after(begin);
    return found != extents_.end() && found->begin <= begin && begin + bytes <= found->end;
  }

  bool overlap(const Extents& others) const {
    if (others.extents_.size() < extents_.size()) return others.overlap(*this);
    return std::ranges::any_of(extents_, [&](const Extent& own) {
      const Extent* found = others.first_to_end_after(own.begin);
      return found != others.extents_.end() && found->begin < own.end;
    });
  }

 private:
  struct Extent {
    uintptr_t begin;
    uintptr_t end;
  };

  const Extent* first_to_end_after(uintptr_t byte) const {
    return std::ranges::upper_bound(extents_, byte, {}, &Extent::end);
  }

  Log<Extent> extents_;
};

}  // namespace libtm::core
