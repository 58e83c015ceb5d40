#pragma once

#include "runtime/descriptor/transaction.hpp"

namespace libtm::core {

inline void open_outermost(Transaction& tx, unsigned flags, const char* site, uintptr_t stack_top) {
  tx.stack_top = stack_top;
  tx.checkpoint = &tx.inner_checkpoint;
  tx.flags = flags;
  std::atomic_ref(tx.site).store(site, std::memory_order_relaxed);  // for others' messages
}

// For another runtime's interface. The caller's registers are in *tx.checkpoint.
void begin(Transaction& tx, unsigned flags, uint64_t position, const char* site,
           ReturnPoint::Resume resume);

}  // namespace libtm::core
