// A function that returns a struct fills its caller's variable through the barriers, but the caller
// reads that variable directly. So where writes are buffered, a callee must not write to the frame
// of the begin. Nor may the write bypass the engine: another thread could share what it hits.
#pragma once

#include "runtime/transaction.hpp"

namespace libtm::itm {

// The quick half of the test. Frames deeper than the begin are written directly in any case.
inline bool may_be_return_slot(const core::Transaction& tx, const void* address) {
  constexpr uintptr_t kLargestFrame = 8 << 20;
  return core::bits_of(address) - tx.start.checkpoint.stack_pointer < kLargestFrame;
}

// Before a write: restarts the transaction to run in place if it has to. `writer_stack` is the
// stack pointer of the function that called the barrier.
void prepare_for_return_slot(const void* address, const void* writer_stack);

}  // namespace libtm::itm
