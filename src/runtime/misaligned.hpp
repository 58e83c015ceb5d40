// Pending values of floating-point reductions at misaligned locations, such as the members of a
// packed struct. They fold in the usual order, but as a read and a write, so they can conflict.
#pragma once

#include "runtime/transaction.hpp"

namespace libtm::core {

inline bool has_misaligned(const Transaction& tx) {
  return (tx.layers & Transaction::kMisalignedLayer) != 0;
}

void defer_misaligned(Transaction& tx, void* address, uint64_t operand, Reduction by);

// Folds those that touch the bytes.
void fold_misaligned(Transaction& tx, const void* address, size_t size);
void fold_all_misaligned(Transaction& tx);

}  // namespace libtm::core
