#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "platform/text/text.hpp"

namespace libtm::core::check {

// The innermost return addresses of the calling thread.
class CallStack {
 public:
  // Of the frames below that place in the stack.
  void capture(uintptr_t limit = UINTPTR_MAX);

  std::span<const uintptr_t> calls() const { return {calls_, count_}; }
  uint64_t hash() const;

  // Appends where the program's own code calls libtm, and returns that address. It is slow.
  uintptr_t describe(Text& into) const;

 private:
  static constexpr size_t kMostCalls = 128;

  uintptr_t calls_[kMostCalls];
  size_t count_ = 0;
};

}  // namespace libtm::core::check
