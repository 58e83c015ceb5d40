// Getting the runtime to oneself in the middle of an attempt.
//
// The attempt goes on where it can. Code from gcc -fgnu-tm has stores that no rollback undoes, and
// counts on a runtime that rolls back only for a conflict.
#pragma once

#include "runtime/descriptor/transaction.hpp"

namespace libtm::core {

// True if the attempt was concurrent and now runs alone. Otherwise the caller restarts it.
bool try_go_on_alone(Transaction& tx);

// It may restart.
void become_irrevocable(Transaction& tx);

}  // namespace libtm::core
