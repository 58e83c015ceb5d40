// An enclosing attempt has several of the program's transactions nested in it, and is suspended
// between them: it keeps its logs and stays inside the gate, while the thread counts as outside a
// transaction. The thread's standing sequencer drives it, through the functions of Sequencer that
// speak of it. Its turn comes only when other threads have got further, so it never runs alone.
#pragma once

#include "runtime/descriptor/transaction.hpp"

namespace libtm::core {

// What the program's outermost begin has asked for.
struct Begin {
  unsigned flags;
  ReturnPoint start;
};
Begin latest_begin(const Transaction& tx);

// Starts one. `flags` are those of the only transaction that it will enclose, or 0.
void start_enclosing(Transaction& tx, Sequencer& sequencer, unsigned flags);

// Ends one that has run nothing, without a trace.
void withdraw(Transaction& tx);

// After a rollback: the next attempt is an ordinary one.
void stop_enclosing(Transaction& tx);

// After an enclosed transaction, and before the next or the commit.
void suspend(Transaction& tx);
void resume(Transaction& tx);

// The program's begin goes on as a nested one, or else as the outermost after all.
void enclose(Transaction& tx, const Begin& begin);
void begin_unenclosed(Transaction& tx, const Begin& begin);

}  // namespace libtm::core
