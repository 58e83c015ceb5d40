// A block inside another transaction.
#pragma once

#include <tm/block.h>

#include "runtime/descriptor/transaction.hpp"

namespace libtm::core {

void run_nested_block(Transaction& tx, const tm_block& block, void* context, unsigned flags,
                      uint64_t position);

}  // namespace libtm::core
