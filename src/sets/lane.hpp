#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "platform/cpu/shared_memory.hpp"

namespace libtm::core {

// An aligned location, seen as some bytes of its 8-byte word.
struct Lane {
  Lane(const void* address, size_t size)
      : word(bits_of(address) & ~uintptr_t{7}),
        shift(8 * (bits_of(address) & 7)),
        mask(~uint64_t{0} >> (64 - 8 * size) << shift) {}

  uint64_t extract(uint64_t whole) const { return (whole & mask) >> shift; }
  uint64_t insert(uint64_t whole, uint64_t bits) const {
    return (whole & ~mask) | ((bits << shift) & mask);
  }

  uintptr_t word;
  unsigned shift;
  uint64_t mask;
};

// 0xff in each byte of the word that lies in a range which overlaps it.
inline uint64_t bytes_within(uintptr_t word, uintptr_t begin, size_t bytes) {
  const uintptr_t first = std::max(word, begin);
  return Lane(reinterpret_cast<void*>(first), std::min(word + 8, begin + bytes) - first).mask;
}

}  // namespace libtm::core
