// The one order in which features compose, whichever of them the program uses first.
//
// Hooks are called from the lowest rank up. An access goes the other way: from the program through
// the wrappers of the highest rank, down to the engine.
#pragma once

#include "runtime/descriptor/transaction.hpp"

namespace libtm::core::rank {

enum : unsigned {
  barriers,  // holds writes back from the engine, after the core has folded reductions into them
  detours,   // the core's own
  unwinding,
  splits,        // turns accesses of an array into accesses of its copies
  waiting,       // must see the array's address, not a copy's
  declarations,  // likewise
  profile,
  checking,  // sees each access exactly as the program makes it
  commit_order,
  orders,
  pool,
  loops,
  count,
};

static_assert(detours == kRankOfDetours && count <= kRanks);

}  // namespace libtm::core::rank
