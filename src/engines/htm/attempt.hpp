// The hardware side of every hardware engine: Pedrero, "Soporte de Reducciones y Orden en Sistemas
// de Memoria Transaccional", 2018, algorithms 5 and 6, with ordered commit.
#pragma once

#include "platform/htm/abort.hpp"
#include "runtime/for_engines.hpp"

namespace libtm::core::htm {

// Tries the hardware until the attempt has started, which gives true, or must use the fallback.
bool begin_in_hardware(Transaction& tx);

// The two halves of a commit. The first takes the turn, and says whether the attempt may have
// written.
bool prepare_hardware_commit(Transaction& tx);
void commit_in_hardware(Transaction& tx);

// On real hardware it does not return: the attempt vanishes, and runs again on the fallback, where
// the restart, the cancel or the like takes its usual course.
void roll_back_hardware(Transaction& tx);

bool is_rollback_only(const Transaction& tx);

// How a model reports an abort.
[[noreturn]] void restart_after(Transaction& tx, Abort why);

}  // namespace libtm::core::htm
