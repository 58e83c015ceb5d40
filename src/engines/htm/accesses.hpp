#pragma once

#include "runtime/transaction.hpp"

namespace libtm::core::htm {

// The mode in which a hardware attempt starts.
const Access& first_mode();

bool has_written(const Transaction& tx);

// Applies the pending reductions inside the hardware transaction.
void fold_reductions(Transaction& tx);

}  // namespace libtm::core::htm
