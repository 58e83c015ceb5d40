// What the public functions check first.
#pragma once

#include "runtime/descriptor/failures.hpp"

namespace libtm::core {

inline Transaction& require_inside(const char* macro) {
  Transaction* tx = current_if_inside();
  if (tx == nullptr) misuse("%s without a begin; call it between TM_BEGIN and TM_END", macro);
  return *tx;
}

// Before anything that cannot be repeated, or that waits for other threads: commits transactions
// that have ended for the program, but share an attempt that is still open.
inline void commit_postponed() {
  Transaction& tx = Transaction::from(tm_current);
  if (tx.standing_sequencer != nullptr && tx.depth == 0) [[unlikely]]
    tx.standing_sequencer->commit_enclosed();
}

inline void require_outside(const char* macro) {
  if (const Transaction* tx = current_if_inside()) {
    misuse("%s inside the transaction that began at %s; call it after that has ended", macro,
           tx->site);
  }
  commit_postponed();
}

}  // namespace libtm::core
