// Memory that reads as a repeated pattern, and takes room only where it has been touched.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace libtm::core {

size_t page_bytes();

// Repeats the pattern from `to` on.
void fill_with(std::span<const char> pattern, void* to, size_t bytes);

class SparseMemory {
 public:
  // False if there is no room. `alignment` is a power of two.
  bool try_map(size_t pages, size_t alignment, std::span<const char> pattern);
  void unmap();

  char* begin() const { return begin_; }
  // What it takes besides the pages that are written.
  size_t pattern_bytes() const { return pattern_bytes_; }

  // Gives it all its pages now, if the system can.
  void populate(size_t pages) const;

  // Has a byte for each page, and sets to 1 each that is 0 if its page may have been written, in
  // memory or swapped out. Where the system does not tell, that is every page.
  void mark_written(std::span<uint8_t> marks) const;

  // Gives back pages that hold only the pattern.
  bool try_drop(size_t first_page, size_t pages) const;

 private:
  char* begin_ = nullptr;
  void* mapping_ = nullptr;
  size_t mapped_bytes_ = 0;
  size_t pattern_bytes_ = 0;
  bool is_zeros_ = true;
  bool is_filled_ = false;  // every page was written with the pattern, for want of a better way
};

}  // namespace libtm::core
