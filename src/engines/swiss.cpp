// SwissTM: Dragojevic, Guerraoui and Kapalka, "Stretching Transactional Memory", PLDI 2009.
// Guarantees opacity.
//
// Write/write conflicts are found eagerly, by locking at the first write; read/write conflicts
// lazily, since writes stay buffered and readers pass a lock until its owner commits. The paper's
// write lock is the lock word's owner, and its read lock is the committing bit.
#include "engines/engines.hpp"
#include "engines/parts/stripe_locks.hpp"
#include "engines/parts/versions.hpp"
#include "runtime/entry_points.hpp"
#include "runtime/lifecycle.hpp"
#include "runtime/registry.hpp"
#include "runtime/turns.hpp"

namespace libtm::core {
namespace {

constexpr unsigned kStripeBytes = 32;
constexpr size_t kLocksOfLongTransaction = 10;

void validate(Transaction& tx) {
  if (!reads_are_valid(tx, [](LockWord word) { return !word.is_committing(); })) {
    restart(tx, Cause::read_conflict);
  }
}

void extend(Transaction& tx) {
  const uint64_t now = versions.now();
  validate(tx);
  tx.snapshot = now;
}

void contend(Transaction& tx, uint64_t* stripe, LockWord seen) {
  const Contender& owner = registry.by_number(seen.owner()).presence.contender;
  settle(tx, stripe, seen, arbitrate(tx.presence.contender, owner));
}

uint64_t read(Transaction& tx, const void* address, size_t size) {
  uint64_t* stripe = tm_stripe_of(&tx, address);
  for (;;) {
    const LockWord word = LockWord::at(stripe);
    if (word.owner() == tx.number) {
      return tx.updates.read(address, size, [&] { return load_shared(address, size); });
    }
    restart_if_killed(tx);
    if (word.is_committing()) {
      wait_for_release(tx, stripe, word);
    } else if (word.version() > tx.snapshot) {
      extend(tx);
    } else {
      const uint64_t bits = load_shared(address, size);
      if (LockWord::at(stripe) != word) continue;
      tx.stripes_read().push(stripe);
      return bits;
    }
  }
}

void acquire(Transaction& tx, uint64_t* stripe) {
  for (;;) {
    restart_if_killed(tx);
    const LockWord word = LockWord::at(stripe);
    if (word.is_committing()) {
      wait_for_release(tx, stripe, word);
    } else if (word.is_owned()) {
      contend(tx, stripe, word);
    } else if (try_lock(tx, stripe, word, word.owned_by(tx.number))) {
      // Later reads of this stripe are not checked, so the snapshot must cover it.
      if (word.version() > tx.snapshot) extend(tx);
      if (tx.stripes_owned.size() == kLocksOfLongTransaction) tx.presence.contender.grew_long();
      return;
    }
  }
}

void write(Transaction& tx, void* address, uint64_t bits, size_t size) {
  uint64_t* stripe = tm_stripe_of(&tx, address);
  if (LockWord::at(stripe).owner() != tx.number) acquire(tx, stripe);
  tx.updates.write(address, bits, size);
}

constexpr Access kAccess = access_of<read, write>(TM_PATH_VERSIONED_READ);

void begin(Transaction& tx) {
  versions.attach(tx, kStripeBytes);
  if (tx.conflicts == 0) tx.presence.contender.finished();
  tx.snapshot = versions.now();
  tx.use(kAccess);
}

void commit(Transaction& tx) {
  take_turn(tx);
  if (tx.updates.empty()) {
    if (tx.sequencer != nullptr) extend(tx);
    return;
  }
  if ((tx.layers & Transaction::kPendingLayer) != 0) lock_reductions(tx, contend);
  for (uint64_t* stripe : tx.stripes_owned) LockWord::at(stripe).committing().publish(stripe);
  const uint64_t version = versions.tick();
  if (version != tx.snapshot + 1) validate(tx);
  tx.updates.write_back();
  unlock_as(tx, version);
}

}  // namespace

constinit const Engine kSwissEngine{
    .start = [] { versions.map_table(); },
    .begin = begin,
    .commit = commit,
    .rollback = [](Transaction& tx) { unlock_unchanged(tx); },
};

}  // namespace libtm::core
