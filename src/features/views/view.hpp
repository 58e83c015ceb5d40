// The memory in which one thread accumulates for one array. It starts as the identity throughout,
// and a merge leaves it so. A small one is filled at once. A large one is a mapping that has pages
// only where it is touched, and that can serve one split after another.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "platform/machine/sparse_memory.hpp"

namespace libtm::core {

// What a view must be like to serve an array.
struct Shape {
  bool is_small() const { return bytes <= size_t{64} << 10; }
  size_t pages() const { return (bytes + page_bytes() - 1) / page_bytes(); }

  size_t bytes;
  size_t alignment;
  std::span<const char> identity;
};

class View {
 public:
  // Null if there is no memory.
  static View* create(const Shape& shape);
  void destroy();

  bool fits(const Shape& shape) const;
  char* cells() const { return cells_; }

  // ---- The steps of a merge ----

  void find_written_pages();
  // Those that may hold anything. Threads may work on different pages at once.
  size_t pages_in_use() const { return pages_in_use_; }
  bool is_any_in_use(size_t first_page, size_t pages) const;
  bool is_in_use(size_t page) const { return ages_[page] != 0; }
  void note_merged(size_t page, bool was_touched) {
    ages_[page] = was_touched ? 1 : std::min<int>(ages_[page] + 1, kOldest);
  }
  void drop_idle_pages();

  // The memory that it takes, with its page tables.
  size_t footprint() const;

  View* next = nullptr;         // of the same array, or among the spares
  uint64_t thread = 0;          // that has it, or had it last
  const void* array = nullptr;  // likewise

 private:
  // To look at an untouched page in this many merges costs about as much as to fault it in again.
  static constexpr uint8_t kOldest = 9;

  Shape shape_{};
  char* cells_ = nullptr;
  SparseMemory memory_;
  // For each page: 0 if it is not in use, or else 1 more than the merges since it was touched.
  std::span<uint8_t> ages_;
  size_t pages_in_use_ = 0;
  bool is_newly_populated_ = false;
};

}  // namespace libtm::core
