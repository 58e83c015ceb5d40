// While an array is split, this stands in front of every attempt and looks at each address. A read
// or a write of split data runs alone, and takes in the copies of all threads.
#pragma once

#include "runtime/descriptor/hooks.hpp"

namespace libtm::core {

extern const Hooks kSplitHooks;

// For a reduction outside a transaction that the inline path has left. False if it needs one.
bool try_reduce_alone(void* address, uint64_t operand, unsigned kind);

}  // namespace libtm::core
