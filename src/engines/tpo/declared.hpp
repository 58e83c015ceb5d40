// Several guaranteed transactions at once (the end of section 3.3 of the TPO paper), among those
// that declare what they touch.
//
// One whose declaration conflicts with no admitted one is admitted too. It reads with plain loads,
// and buffers its writes only so that the commits still appear in order. It loses that guarantee if
// a transaction that is not admitted, and may conflict, commits first.
#pragma once

#include "engines/tpo/declaration.hpp"
#include "runtime/for_engines.hpp"

namespace libtm::core::declared {

extern const Access kAdmittedAccess;

// All three are called with the writer's lock.
bool try_admit(Transaction& tx);
void discharge(Transaction& tx);

// Before any other transaction changes memory.
void evict_those_in_the_way_of(const Transaction& writer);

}  // namespace libtm::core::declared
