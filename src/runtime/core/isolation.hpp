// Getting the runtime to oneself in the middle of an attempt.
//
// The attempt goes on where it can. Code from gcc -fgnu-tm has stores that no rollback undoes, and
// counts on a runtime that rolls back only for a conflict.
#pragma once

#include "runtime/descriptor/transaction.hpp"

namespace libtm::core {

// Whether memory holds all of the attempt's writes, and no other attempt can see or disturb them.
inline bool runs_alone(const Transaction& tx) {
  return tx.state >= State::alone && (tx.access->paths & TM_PATH_PLAIN_WRITE) != 0;
}

// Whether real hardware isolates and undoes the attempt's plain accesses.
inline bool runs_in_hardware(const Transaction& tx) {
  return tx.hardware != nullptr && tx.hardware->tracks_plain_accesses;
}

// True if the attempt was concurrent and now runs alone. Otherwise the caller restarts it.
bool try_go_on_alone(Transaction& tx);

// It may restart.
void become_irrevocable(Transaction& tx);

// Makes runs_alone(tx) true, by a restart if need be. It can still cancel afterwards.
// Uninstrumented code in hardware stays there.
void run_alone(Transaction& tx);

// The same, and from here on the program may touch shared data without telling the runtime.
void run_uninstrumented(Transaction& tx);

}  // namespace libtm::core
