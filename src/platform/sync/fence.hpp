// An asymmetric fence: the frequent side runs only a compiler fence, and the rare side makes every
// thread of the process run a full one.
#pragma once

#include <atomic>

namespace libtm::core {

// False if the kernel lacks it; both sides then need full_fence().
bool enable_asymmetric_fence();

inline void light_fence() { std::atomic_signal_fence(std::memory_order_seq_cst); }

// False if the kernel refuses it by now, as after a sandbox has been entered.
bool heavy_fence();

// The same effect without membarrier. It takes milliseconds.
void fence_without_membarrier();

}  // namespace libtm::core
