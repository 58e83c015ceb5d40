// Encounter-time locking with writes in place (the write-through design of Felber, Fetzer and
// Riegel, PPoPP 2008) on a lazy clock (GV5 of Dice, Shalev and Shavit). Guarantees opacity.
//
// A read never searches a write set, and a commit only reads the clock: its version lies just
// beyond. Whoever meets a version beyond its snapshot moves the clock there and revalidates, unless
// it wrote that version itself. So transactions that share no data write no common cache line.
#include "engines/parts/patience.hpp"
#include "engines/parts/stripe_locks.hpp"
#include "engines/parts/versions.hpp"
#include "runtime/for_engines.hpp"

namespace libtm::core {
namespace {

constexpr unsigned kStripeBytes = 32;

// A version's remainder is the number of the thread that wrote it, or 0 if that is too large.
uint64_t next_version(const Transaction& tx) {
  const uint64_t signature = tx.number < Versions::kSignatures ? tx.number : 0;
  const uint64_t least = versions.now() + 1;
  return least + (signature - least) % Versions::kSignatures;
}

// Then the stripe has not changed since before this attempt.
bool is_own(const Transaction& tx, LockWord word) {
  return word.version() % Versions::kSignatures == tx.number;
}

// Now and then an own version counts too, so that the inline path gets to serve it.
bool needs_extension(const Transaction& tx, LockWord word) {
  [[gnu::tls_model("initial-exec")]] static constinit thread_local uint8_t exemptions = 0;
  return word.version() > tx.snapshot && (!is_own(tx, word) || ++exemptions == 0);
}

// Any other owner may already be past its own validation.
[[gnu::always_inline]] inline bool reads_are_current(Transaction& tx) {
  const uint64_t snapshot = tx.snapshot;
  for (uint64_t* stripe : tx.stripes_read()) {
    const LockWord word = LockWord::at(stripe);
    if (word.bits() <= snapshot) [[likely]]
      continue;
    const bool is_taken = word.is_owned() && word.owner() != tx.number;
    if (is_taken || (word.version() > snapshot && !is_own(tx, word))) return false;
  }
  return true;
}

void validate(Transaction& tx) {
  if (!reads_are_current(tx)) restart(tx, Cause::read_conflict);
}

void extend_to(Transaction& tx, uint64_t version) {
  const uint64_t now = versions.advance_to(version);
  validate(tx);
  tx.snapshot = now;
}

// Waiting keeps the work done so far. Only where it could close a cycle does the later one give
// way: each announces its wait before it looks at the other's.
void contend(Transaction& tx, uint64_t* stripe, LockWord seen) {
  if (seen.is_committing()) return wait_for_release(tx, stripe, seen);
  bool could_deadlock = false;
  if (!tx.stripes_owned.empty()) {
    tx.shared.contender.start_waiting();
    could_deadlock = registry.by_number(seen.owner()).shared.contender.is_waiting();
  }
  settle(tx, stripe, seen, could_deadlock ? Verdict::abort_self : Verdict::wait);
  tx.shared.contender.stop_waiting();
}

uint64_t read(Transaction& tx, const void* address, size_t size) {
  uint64_t* stripe = tm_stripe_of(&tx, address);
  for (Patience patience;; patience.spend(tx, Cause::read_conflict)) {
    const LockWord word = LockWord::at(stripe);
    if (word.owner() == tx.number) return load_shared(address, size);
    if (word.is_owned()) {
      contend(tx, stripe, word);
    } else if (needs_extension(tx, word)) {
      extend_to(tx, word.version());
    } else {
      const uint64_t bits = load_shared(address, size);
      if (LockWord::at(stripe) != word) continue;
      append(tx.stripes_read(), stripe);
      return bits;
    }
  }
}

[[gnu::noinline]] void acquire_slowly(Transaction& tx, uint64_t* stripe) {
  for (Patience patience;; patience.spend(tx, Cause::write_conflict)) {
    const LockWord word = LockWord::at(stripe);
    if (word.is_owned()) {
      contend(tx, stripe, word);
    } else if (try_lock(tx, stripe, word, word.owned_by(tx.number))) {
      // Later reads of this stripe are not checked, so the snapshot must cover it.
      if (needs_extension(tx, word)) extend_to(tx, word.version());
      return;
    }
  }
}

void write(Transaction& tx, void* address, uint64_t bits, size_t size) {
  uint64_t* stripe = tm_stripe_of(&tx, address);
  prefetch_for_write(stripe);
  prefetch_for_write(address);  // so that its miss overlaps the lock's
  const LockWord word = LockWord::at(stripe);
  if (word.owner() != tx.number) {
    if (word.bits() > tx.snapshot || !try_lock(tx, stripe, word, word.owned_by(tx.number))) {
      acquire_slowly(tx, stripe);
    }
  }
  log_undo(tx, address, size);
  store_shared(address, bits, size);
}

constexpr Access kAccess = access_of<read, write>(TM_PATH_VERSIONED_READ, Writes::in_place);

void begin(Transaction& tx) {
  versions.attach(tx, kStripeBytes);
  tx.written_in_place = tx.number;
  tx.snapshot = versions.now();
  use(tx, kAccess);
}

void commit(Transaction& tx) {
  take_turn(tx);
  if (!tx.updates.empty()) [[unlikely]] {
    lock_reductions(tx, contend);
  } else if (tx.stripes_owned.empty()) {
    if (tx.sequencer != nullptr) validate(tx);
    return;
  }
  const uint64_t version = next_version(tx);
  validate(tx);
  if (!tx.updates.empty()) [[unlikely]]
    tx.updates.write_back();
  unlock_as(tx, version);
}

// A new version, or a reader could see the same lock word on both sides of an undone value.
void rollback(Transaction& tx) {
  tx.shared.contender.stop_waiting();
  unlock_as(tx, next_version(tx));
}

}  // namespace

extern constinit const Engine kEagerEngine{
    .start = [] { versions.map_table(); },
    .begin = begin,
    .commit = commit,
    .rollback = rollback,
    .reads_are_current = reads_are_current,
    .may_dirty_memory = true,
};

}  // namespace libtm::core
