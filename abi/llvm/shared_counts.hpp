#pragma once

#include "runtime/descriptor/transaction.hpp"

namespace libtm::abi {

// For a transaction that has become irrevocable: drops the references that were waiting for its
// commit, since the library's own code will now look at the counts.
void settle_shared_counts(core::Transaction& tx);

}  // namespace libtm::abi
