// Steps for engines whose writers lock stripes. Every wait here that could close a cycle either
// raises the other's alarm or is broken by it.
#pragma once

#include "contention/manager.hpp"
#include "runtime/for_engines.hpp"
#include "sets/lock_word.hpp"

namespace libtm::core {

// Deals with a lock whose owner is still running. It returns for another try, or restarts.
using Contend = void (*)(Transaction& tx, uint64_t* stripe, LockWord seen);

inline bool try_lock(Transaction& tx, uint64_t* stripe, LockWord seen, LockWord locked) {
  make_room(tx.stripes_owned);
  if (!seen.replace(stripe, locked)) return false;
  tx.stripes_owned.push_into_room(stripe);
  return true;
}

// Until the lock word is no longer `seen`. Restarts if this transaction is killed meanwhile.
void wait_for_release(Transaction& tx, uint64_t* stripe, LockWord seen);

// Acts on a verdict, after overruling it where an order requires: a transaction that holds its
// turn always wins, and one that still needs its turn always loses.
void enforce(Transaction& tx, const Enemy& owner, const uint64_t* stripe, Verdict verdict);

// The same, and then it waits for the release.
void settle(Transaction& tx, uint64_t* stripe, LockWord seen, Verdict verdict);

// Locks the stripes of the pending reductions, marked as committing. Two reducers never abort each
// other: the one with the higher number lets go of these locks, waits and starts over. It also lets
// go before it meets a running owner, so waiting for a committing lock is always safe.
void lock_reductions(Transaction& tx, Contend contend);

// Unlocks the stripes from index `first` on, whose memory has not been touched.
void unlock_unchanged(Transaction& tx, size_t first = 0);

inline void unlock_as(Transaction& tx, uint64_t version) {
  for (uint64_t* stripe : tx.stripes_owned) LockWord(version).publish(stripe);
  tx.stripes_owned.clear();
}

// Whether nothing read has changed since the snapshot. `is_harmless(word)` says whether another
// transaction's lock leaves a read valid.
template <class IsHarmless>
bool reads_are_valid(Transaction& tx, IsHarmless is_harmless) {
  const uint64_t snapshot = tx.snapshot;
  for (uint64_t* stripe : tx.stripes_read()) {
    const LockWord word = LockWord::at(stripe);
    if (word.bits() <= snapshot) [[likely]]
      continue;
    if (word.version() > snapshot || (word.owner() != tx.number && !is_harmless(word)))
      return false;
  }
  return true;
}

// For an engine in which any other owner may already be past its own validation.
inline bool reads_are_strictly_valid(Transaction& tx) {
  return reads_are_valid(tx, [](LockWord /*word*/) { return false; });
}

inline void validate_strictly(Transaction& tx) {
  if (!reads_are_strictly_valid(tx)) restart(tx, Cause::read_conflict);
}

}  // namespace libtm::core
