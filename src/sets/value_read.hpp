#pragma once

#include <cstddef>
#include <cstdint>

#include "platform/cpu/shared_memory.hpp"
#include "sets/log_index.hpp"

namespace libtm::core {

// A value that an attempt has read, for validation by value.
class ValueRead {
 public:
  ValueRead(const void* address, size_t size, uint64_t bits)
      : location_(2 * bits_of(address) + size), bits_(bits) {}

  size_t size() const { return location_ & -location_; }
  const void* address() const { return reinterpret_cast<void*>((location_ - size()) / 2); }
  uint64_t bits() const { return bits_; }

  bool still_holds() const {
    if (location_ % 16 == 8) [[likely]]
      return load_shared(reinterpret_cast<void*>(location_ / 2 - 4), 8) == bits_;
    return load_shared(address(), size()) == bits_;
  }

  // For memory that ceases to exist. Nobody can change it again, so each of the log's reads of it
  // keeps its present verdict, and no longer looks there.
  static void forget(auto log, LogIndex& index, uintptr_t begin, size_t bytes) {
    index.for_each_within(
        log, begin, bytes,
        [](const ValueRead& read) {
          return read.address() != &kZero ? bits_of(read.address()) : 0;
        },
        [](ValueRead& read) {
          read = {&kZero, sizeof kZero, read.still_holds() ? 0U : 1U};
        });
  }

 private:
  static constexpr uint64_t kZero = 0;

  uintptr_t location_;  // the address is aligned, so the lowest set bit is the size
  uint64_t bits_;
};

}  // namespace libtm::core
