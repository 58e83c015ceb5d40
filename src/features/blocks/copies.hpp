// The choice between the two copies of a block. The plain one keeps no undo log, so it runs only
// where the attempt is alone or in hardware, and nothing can roll it back.
#pragma once

#include <tm/block.h>

#include <atomic>

#include "runtime/descriptor/transaction.hpp"

namespace libtm::core {

// The TM_BLOCK_* properties of which any asks for the instrumented copy. Relaxed: a module adds to
// them before its code can be called.
inline constinit std::atomic<unsigned> needing_barriers{TM_BLOCK_ROLLS_BACK};

inline bool needs_barriers(const tm_block& block) {
  return (block.properties & needing_barriers.load(std::memory_order_relaxed)) != 0;
}

// For auto's meter, which cannot see the plain copy's stores.
inline unsigned flags_of_plain_copy(const tm_block& block) {
  return (block.properties & TM_BLOCK_WRITES) != 0 ? Transaction::kHasUnloggedWrites : 0;
}

// Inside a transaction. `may_be_undone`: by the program's code outside this block.
void run_best_copy(Transaction& tx, const tm_block& block, void* context, bool may_be_undone);

void run_plain_copy(Transaction& tx, const tm_block& block, void* context);

extern "C" {
// For each module that has instrumented code. `hidden` has the properties of those of its functions
// that can be called through a pointer or from another file.
TM_API void libtm_private_expect_blocks(unsigned hidden);
}

}  // namespace libtm::core
