// Rare needs are detours between the program and any engine. The program's entry points lead here
// only while the attempt has one, so they are written once and cost other attempts nothing.
#pragma once

#include "runtime/descriptor/transaction.hpp"

namespace libtm::core {

// Sets Transaction::detours, and the entry points to match.
void set_detours(Transaction& tx, unsigned detours);

// For the rest of the attempt, puts the entry points from that feature's Hooks::wrap in its place
// between the program and the engine.
void wrap_accesses(Transaction& tx, unsigned rank);
void unwrap_accesses(Transaction& tx, unsigned rank);

inline bool is_wrapped_by(const Transaction& tx, unsigned rank) {
  return (tx.wrappers >> rank & 1) != 0;
}

// Switches the attempt to one of its engine's sets of entry points.
inline void use(Transaction& tx, const Access& access) {
  tx.access = &access;
  if (tx.detours != 0) [[unlikely]]
    return set_detours(tx, tx.detours);
  tx.expose(access);
}

// The entry point for reductions: it queues the operand, or adds it to the pending value.
void defer_reduction(tm_thread* self, void* address, uint64_t operand, unsigned kind);

// Turns the queue into pending values.
void dissolve_queue(Transaction& tx);

// Reads and writes each location that has one.
void fold_all_pending(Transaction& tx);

}  // namespace libtm::core
