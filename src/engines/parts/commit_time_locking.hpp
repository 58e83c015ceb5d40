// TL2's steps: reads are checked against a snapshot of the version clock, writes are buffered, and
// stripes are locked only during the commit.
#pragma once

#include "engines/parts/buffered_access.hpp"
#include "engines/parts/patience.hpp"
#include "engines/parts/stripe_locks.hpp"
#include "engines/parts/versions.hpp"
#include "runtime/for_engines.hpp"

namespace libtm::core {

// What a read does with a version that is later than the snapshot.
enum class LaterVersion { aborts, extends_snapshot };

template <LaterVersion OnLaterVersion>
class CommitTimeLocking {
 public:
  static constexpr unsigned kStripeBytes = 32;

  static void begin(Transaction& tx) {
    versions.attach(tx, kStripeBytes);
    tx.snapshot = versions.now();
    use(tx, EntryPoints::kReading);
  }

  // Calls before_writing(version) once the commit is valid and its stripes are locked.
  static void commit(Transaction& tx, auto before_writing) {
    take_turn(tx);
    if (tx.updates.empty()) {
      if (tx.sequencer != nullptr && versions.now() != tx.snapshot) validate_strictly(tx);
      return;
    }
    lock_writes(tx);
    if ((tx.detours & Transaction::kPending) != 0) lock_reductions(tx, give_way);
    const uint64_t version = versions.tick();
    if (version != tx.snapshot + 1) validate_strictly(tx);
    before_writing(version);
    tx.updates.write_back();
    unlock_as(tx, version);
  }

 private:
  static void give_way(Transaction& tx, uint64_t* stripe, LockWord seen) {
    settle(tx, stripe, seen, Verdict::abort_self);
  }

  // Only reductions' locks are marked as committing, and only they are safe to wait for.
  [[gnu::noinline]] static void lock_slowly(Transaction& tx, uint64_t* stripe) {
    for (Patience patience;; patience.spend(tx, Cause::write_conflict)) {
      const LockWord word = LockWord::at(stripe);
      if (word.is_owned()) {
        (word.is_committing() ? wait_for_release : give_way)(tx, stripe, word);
      } else if (try_lock(tx, stripe, word, word.owned_by(tx.number))) {
        return;
      }
    }
  }

  static void lock_writes(Transaction& tx) {
    for (const Update& update : tx.updates) {
      uint64_t* stripe = tm_stripe_of(&tx, update.address());
      const LockWord word = LockWord::at(stripe);
      if (update.written == 0 || word.owner() == tx.number) continue;
      if (word.is_owned() || !try_lock(tx, stripe, word, word.owned_by(tx.number))) [[unlikely]]
        lock_slowly(tx, stripe);
    }
  }

  [[gnu::noinline]] static uint64_t read_slowly(Transaction& tx, const void* address, size_t size) {
    uint64_t* stripe = tm_stripe_of(&tx, address);
    make_room(tx.stripes_read());
    uint64_t bits = 0;
    for (Patience patience; !tm_try_versioned_read(&tx, address, size, &bits);
         patience.spend(tx, Cause::read_conflict)) {
      const LockWord word = LockWord::at(stripe);
      if (word.is_owned()) {
        wait_for_release(tx, stripe, word);  // a retry would only meet the same lock
      } else if (word.version() > tx.snapshot) {
        if (OnLaterVersion == LaterVersion::aborts) restart(tx, Cause::read_conflict);
        const uint64_t now = versions.now();
        validate_strictly(tx);
        tx.snapshot = now;
      }
    }
    return bits;
  }

  [[gnu::always_inline]] static uint64_t read_unwritten(Transaction& tx, const void* address,
                                                        size_t size) {
    uint64_t bits = 0;
    if (tm_try_versioned_read(&tx, address, size, &bits)) [[likely]]
      return bits;
    return read_slowly(tx, address, size);
  }

  using EntryPoints = BufferedAccess<read_unwritten, TM_PATH_VERSIONED_READ>;

 public:
  static constexpr Engine kEngine{
      .start = [] { versions.map_table(); },
      .begin = begin,
      .commit = [](Transaction& tx) { commit(tx, [](uint64_t /*version*/) {}); },
      .rollback = [](Transaction& tx) { unlock_unchanged(tx); },
      .reads_are_current = reads_are_strictly_valid,
  };
};

}  // namespace libtm::core
