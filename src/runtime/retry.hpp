#pragma once

#include "runtime/transaction.hpp"

namespace libtm::core {

// Between two attempts, outside the gate: waits until the next one has a better chance.
void pause_before_retry(Transaction& tx, Cause cause);

}  // namespace libtm::core
