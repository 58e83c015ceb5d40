// An asymmetric fence: the frequent side runs only a compiler fence, and the rare side makes every
// thread of the process run a full one.
#pragma once

#include <atomic>

namespace libtm::core {

// False if the kernel lacks it; both sides then need full_fence().
bool enable_asymmetric_fence();

inline void light_fence() { std::atomic_signal_fence(std::memory_order_seq_cst); }
void heavy_fence();

}  // namespace libtm::core
