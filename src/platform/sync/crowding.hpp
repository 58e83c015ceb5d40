// A yield costs little on a core of one's own, and on a shared one it lets the awaited thread run.
// But one that reaches a long-running thread loses a whole time slice. If that keeps happening, all
// yielding stops for many times as long.
#pragma once

#include <cstdint>

namespace libtm::core {

// False, without a yield, while yielding has stopped. `now` is now_ns().
bool try_yield(uint64_t now);

}  // namespace libtm::core
