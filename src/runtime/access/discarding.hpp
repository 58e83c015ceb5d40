// Accesses by destructors that run as a part of an attempt that is undone. They see memory and
// their own writes, and nothing that they do reaches the engine.
#pragma once

#include "runtime/descriptor/transaction.hpp"

namespace libtm::core {

extern const Access kDiscardingAccess;

// Sends the attempt's accesses there, in place of any other detour.
void redirect(Transaction& tx, const Access& to);

// Runs call(action) on kDiscardingAccess.
void run_discarding(Transaction& tx, void (*call)(const Action&), const Action& action);

inline bool is_discarding(const Transaction& tx) { return tx.redirection == &kDiscardingAccess; }

}  // namespace libtm::core
