// Leaving an attempt without committing it. restart() is declared among the hooks.
#pragma once

#include "runtime/descriptor/hooks.hpp"

namespace libtm::core {

// Runs the transaction again at once on `access`, still inside the gate and without calling the
// engine's rollback or begin: for an engine that holds what guarantees the commit.
[[noreturn]] void rerun(Transaction& tx, Cause cause, const Access& access);

// Undoes the attempt and leaves the gate.
void roll_back(Transaction& tx, Cause cause);

[[noreturn]] void return_to(Transaction& tx, const ReturnPoint& point, int outcome);

}  // namespace libtm::core
