// Progress without blocking. Where another engine would run a starving transaction alone, this asks
// the others not to begin for a while. The while doubles until it is long enough, and it ends even
// if the thread that asked has stopped.
#pragma once

#include "runtime/for_engines.hpp"

namespace libtm::core::priority {

// At a begin.
void wait_or_claim(const Transaction& tx);

// After a commit.
void give_up();

}  // namespace libtm::core::priority
