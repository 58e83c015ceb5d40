#pragma once

#include "runtime/ahead/speculation.hpp"
#include "runtime/lifecycle.hpp"
#include "runtime/transaction.hpp"

namespace libtm::core {

inline Transaction& require_inside(const char* macro) {
  Transaction* tx = current_if_inside();
  if (tx == nullptr) misuse("%s without a begin; call it between TM_BEGIN and TM_END", macro);
  return *tx;
}

// Transactions that run ahead of a barrier are not over until they commit, so this waits for that.
inline void require_outside(const char* macro) {
  if (const Transaction* tx = current_if_inside()) {
    misuse("%s inside the transaction that began at %s; call it after TM_END", macro, tx->site);
  }
  finish_speculation();
}

inline Transaction& registered_transaction() { return Transaction::from(tm_registered_thread()); }

}  // namespace libtm::core
