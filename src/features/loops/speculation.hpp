// Runs iterations without changing anything, and logs what they would do.
//
// The attempt is a guest: the loop's caller has closed the gate for it, and no engine sees it. Its
// reads come from its own earlier writes, or else from the present snapshot. It stops at the first
// iteration that does what a log cannot hold, such as allocating, leaving an action, restarting,
// becoming irrevocable or ending the loop.
#pragma once

#include "features/loops/access_log.hpp"
#include "features/loops/loop.hpp"

namespace libtm::core {

struct Block {
  uint64_t first;  // iterations
  uint64_t end;
  uint64_t snapshot;
  bool is_next;  // all earlier iterations have been applied, so its reads need no log
  // Asked after each chunk. Without it, the block ends after its first unit.
  bool (*goes_on)(const Block&);
};

// Outside any transaction. The values that died in it are left in Transaction::leftovers.
void speculate(Transaction& tx, const Loop& loop, const Block& block, AccessLog& log);

}  // namespace libtm::core
