// memmove and memset on shared memory.
#pragma once

#include <tm/runtime.h>

#include <algorithm>
#include <cstring>

#include "platform/cpu/shared_memory.hpp"

namespace libtm::abi {

inline constexpr size_t kChunk = 256;

inline void move_bytes(char* to, const char* from, size_t size) {
  const bool goes_backwards = core::bits_of(to) - core::bits_of(from) < size;
  alignas(8) char buffer[kChunk];
  for (size_t done = 0; done < size; done += kChunk) {
    const size_t length = std::min(kChunk, size - done);
    const size_t offset = goes_backwards ? size - done - length : done;
    tm_read_bytes(buffer, from + offset, length);
    tm_write_bytes(to + offset, buffer, length);
  }
}

inline void fill_bytes(char* to, int byte, size_t size) {
  alignas(8) char buffer[kChunk];
  memset(buffer, byte, std::min(kChunk, size));
  for (size_t done = 0; done < size; done += kChunk) {
    tm_write_bytes(to + done, buffer, std::min(kChunk, size - done));
  }
}

}  // namespace libtm::abi
