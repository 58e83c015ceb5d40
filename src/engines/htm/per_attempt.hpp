// What a thread keeps of its hardware attempt.
#pragma once

#include "engines/htm/retries.hpp"
#include "platform/htm/hardware.hpp"
#include "runtime/for_engines.hpp"

namespace libtm::core::htm {

// All that suspended mode stores, apart from the thread's shared. The transaction reads these
// lines only after its last suspension.
struct alignas(kCacheLine) SuspendedState {
  bool is_in_use = false;
  Ticket ticket;
  uint64_t waited_ns = 0;
};

// Never written in the hardware transaction, as in the thesis's table 4.2.
struct PerAttempt {
  Retries retries;
  bool is_rollback_only = false;
  // The sequencer has opened it for transactions to come, and for the code between them.
  bool spans_transactions = false;
  uintptr_t stack_floor = 0;
  SuspendedState suspended;
};

inline constinit OnOwnLines<PerThread<PerAttempt>> states;

inline PerAttempt& state_of(const Transaction& tx) { return *states.value.find(tx); }

}  // namespace libtm::core::htm
