// SwissTM: Dragojevic, Guerraoui and Kapalka, "Stretching Transactional Memory", PLDI 2009.
// Guarantees opacity.
//
// Write/write conflicts are found eagerly, by locking at the first write; read/write conflicts
// lazily, since writes stay buffered and readers pass a lock until its owner commits. The paper's
// write lock is the lock word's owner, and its read lock is the committing bit.
#include "engines/parts/arbitration.hpp"
#include "engines/parts/patience.hpp"
#include "engines/parts/stripe_locks.hpp"
#include "engines/parts/versions.hpp"
#include "engines/parts/visible_reads.hpp"
#include "runtime/for_engines.hpp"

namespace libtm::core {
namespace {

constexpr unsigned kStripeBytes = 32;

bool reads_are_current(Transaction& tx) {
  return reads_are_valid(tx, [](LockWord word) { return !word.is_committing(); });
}

void validate(Transaction& tx) {
  if (!reads_are_current(tx)) restart(tx, Cause::read_conflict);
}

void extend(Transaction& tx) {
  const uint64_t now = versions.now();
  validate(tx);
  tx.snapshot = now;
}

[[gnu::always_inline]] inline uint64_t read_on(uint64_t* stripe, Transaction& tx,
                                               const void* address, size_t size) {
  for (Patience patience;; patience.spend(tx, Cause::read_conflict)) {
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
      append(tx.stripes_read(), stripe);
      return bits;
    }
  }
}

void acquire(Transaction& tx, uint64_t* stripe) {
  for (Patience patience;; patience.spend(tx, Cause::write_conflict)) {
    restart_if_killed(tx);
    const LockWord word = LockWord::at(stripe);
    if (word.is_committing()) {
      wait_for_release(tx, stripe, word);
    } else if (word.is_owned()) {
      arbitrate(tx, stripe, word);
    } else if (try_lock(tx, stripe, word, word.owned_by(tx.number))) {
      // Later reads of this stripe are not checked, so the snapshot must cover it.
      if (word.version() > tx.snapshot) extend(tx);
      if (tx.shared.contender.needs_took_lock(tx.stripes_owned.size())) [[unlikely]]
        note_lock_taken(tx, tx.stripes_owned.size());
      return;
    }
  }
}

[[gnu::always_inline]] inline void write_on(uint64_t* stripe, Transaction& tx, void* address,
                                            uint64_t bits, size_t size) {
  if (LockWord::at(stripe).owner() != tx.number) {
    prefetch_for_write(address);  // so that its miss overlaps the lock's
    acquire(tx, stripe);
  }
  write_to(tx.updates, address, bits, size);
}

uint64_t read(Transaction& tx, const void* address, size_t size) {
  return read_on(tm_stripe_of(&tx, address), tx, address, size);
}

void write(Transaction& tx, void* address, uint64_t bits, size_t size) {
  write_on(tm_stripe_of(&tx, address), tx, address, bits, size);
}

constexpr Access kAccess = access_of<read, write>(TM_PATH_VERSIONED_READ);

// ---- STM Builder's variations: another hash, and reads that a committer can see ----

bool shows_reads() { return settings.commit_heuristic != CommitHeuristic::off; }

uint64_t read_varied(Transaction& tx, const void* address, size_t size) {
  uint64_t* stripe = stripe_of(tx, address);
  if (shows_reads()) visible_reads::show_read(tx, stripe);
  return read_on(stripe, tx, address, size);
}

void write_varied(Transaction& tx, void* address, uint64_t bits, size_t size) {
  write_on(stripe_of(tx, address), tx, address, bits, size);
  if (shows_reads()) visible_reads::show_writes(tx);
}

constexpr Access kVariedAccess = access_of<read_varied, write_varied>();

[[gnu::noinline]] void begin_with_strategy(Transaction& tx) {
  begin_contending(tx);
  if (!shows_reads() && settings.stripe_hash == nullptr) return use(tx, kAccess);
  tx.shared.contender.insist_on_begin();
  tx.stripe_hash = settings.stripe_hash;
  if (shows_reads()) visible_reads::begin(tx);
  use(tx, kVariedAccess);
}

// ---- Begin and commit ----

void begin(Transaction& tx) {
  versions.attach(tx, kStripeBytes);
  tx.snapshot = versions.now();
  if (tx.shared.contender.needs_begin()) [[unlikely]]
    return begin_with_strategy(tx);
  use(tx, kAccess);
}

void commit(Transaction& tx) {
  take_turn(tx);
  if (tx.updates.empty()) {
    if (tx.sequencer != nullptr) extend(tx);
    return;
  }
  if ((tx.detours & Transaction::kPending) != 0) lock_reductions(tx, arbitrate);
  if (tx.access == &kVariedAccess && shows_reads()) [[unlikely]]
    visible_reads::yield_to_readers(tx);
  for (uint64_t* stripe : tx.stripes_owned) LockWord::at(stripe).committing().publish(stripe);
  const uint64_t version = versions.tick();
  if (version != tx.snapshot + 1) validate(tx);
  tx.updates.write_back();
  unlock_as(tx, version);
}

}  // namespace

extern constinit const Engine kSwissEngine{
    .start = [] { versions.map_table(); },
    .begin = begin,
    .commit = commit,
    .rollback = [](Transaction& tx) { unlock_unchanged(tx); },
    .reads_are_current = reads_are_current,
};

}  // namespace libtm::core
