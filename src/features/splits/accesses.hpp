// While an array is split, this stands in front of every attempt and looks at each address. A read
// or a write of split data runs alone, and takes in the copies of all threads.
#pragma once

#include "runtime/descriptor/hooks.hpp"

namespace libtm::core {

extern const Hooks kSplitHooks;

}  // namespace libtm::core
