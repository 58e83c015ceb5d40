// A loop in rounds, after Blelloch, Fineman, Gibbons and Shun, "Internally Deterministic Parallel
// Algorithms Can Be Fast", PPoPP 2012. As in Block-STM (Gelashvili et al., PPoPP 2023), only the
// iterations whose reads have changed run again.
//
// The caller has closed the gate. In a round nobody writes, and each thread that is at hand takes
// the next block of iterations and logs it. Then the caller alone applies the logs in order, and
// itself runs whatever is out of date or missing. So a thread that is not running holds nobody up.
// It has only to leave the body before the gate opens, since then memory may be freed.
#pragma once

#include "features/loops/loop.hpp"
#include "features/loops/steering.hpp"

namespace libtm::core {

struct RoundsOutcome {
  uint64_t next;
  bool is_stuck;  // the next chunk does something that a log cannot hold
};

// From `first`, for as long as the steering says and no other thread wants to run transactions.
RoundsOutcome run_in_rounds(Transaction& caller, const Loop& loop, uint64_t first,
                            Steering& steering);

}  // namespace libtm::core
