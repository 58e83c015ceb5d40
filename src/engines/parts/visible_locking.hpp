// Steps for engines whose readers lock too. A read lock is a mark of the reader's own, a write lock
// is the stripe's lock word, and writes go to memory. Nothing is ever validated.
#pragma once

#include "engines/parts/stripe_locks.hpp"
#include "runtime/for_engines.hpp"

namespace libtm::core {

// `Readers` keeps the marks with show() and holds(), and has contend() and took_write_lock().
template <class Readers>
class VisibleLocking {
  // The fence pairs with the one in first_reader_of(): the writer sees the mark, or this
  // transaction sees the lock word.
  static bool show_interest(Transaction& tx, const uint64_t* stripe) {
    if (!Readers::show(tx, stripe - tx.stripes)) return false;
    full_fence();
    return true;
  }

  [[gnu::noinline]] static void wait_for_writers(Transaction& tx, uint64_t* stripe) {
    for (;;) {
      const LockWord word = LockWord::at(stripe);
      if (!word.is_owned() || word.owner() == tx.number) return;
      Readers::contend(tx, registry.by_number(word.owner()), stripe,
                       [&] { return LockWord::at(stripe) != word; });
    }
  }

  // For the holder of the stripe's lock word.
  static Transaction* first_reader_of(const Transaction& tx, const uint64_t* stripe) {
    fence_after_load();
    for (Transaction& other : registry.threads()) {
      if (&other != &tx && Readers::holds(other, stripe - tx.stripes)) return &other;
    }
    return nullptr;
  }

  // One pass is enough: whoever shows its bit later finds the lock word, and waits.
  [[gnu::noinline]] static void wait_for_readers(Transaction& tx, uint64_t* stripe) {
    for (Transaction& other : registry.threads()) {
      const auto is_released = [&] { return !Readers::holds(other, stripe - tx.stripes); };
      if (&other != &tx && !is_released()) Readers::contend(tx, other, stripe, is_released);
    }
  }

  static void lock_for_writing(Transaction& tx, uint64_t* stripe) {
    for (;;) {
      const LockWord word = LockWord::at(stripe);
      if (word.owner() == tx.number) return;
      if (!word.is_owned() && try_lock(tx, stripe, word, word.owned_by(tx.number))) break;
      show_interest(tx, stripe);
      wait_for_writers(tx, stripe);
    }
    Readers::took_write_lock(tx);
    if (first_reader_of(tx, stripe) != nullptr) wait_for_readers(tx, stripe);
  }

  static uint64_t read(Transaction& tx, const void* address, size_t size) {
    uint64_t* stripe = tm_stripe_of(&tx, address);
    if (show_interest(tx, stripe) && LockWord::at(stripe).is_owned()) [[unlikely]]
      wait_for_writers(tx, stripe);
    return load_shared(address, size);
  }

  static void write(Transaction& tx, void* address, uint64_t bits, size_t size) {
    lock_for_writing(tx, tm_stripe_of(&tx, address));
    log_undo(tx, address, size);
    store_shared(address, bits, size);
  }

  // ---- Reductions take their locks at the commit ----

  enum class Obstacle { none, reducer, holder };

  // Never waits, and so the locks that it marks as committing are safe to wait for without a
  // conflict.
  static Obstacle try_lock_reductions(Transaction& tx) {
    const size_t first = tx.stripes_owned.size();
    for (const Update& update : tx.updates) {
      uint64_t* stripe = tm_stripe_of(&tx, update.address());
      const LockWord word = LockWord::at(stripe);
      if (update.kinds == 0 || word.owner() == tx.number) continue;
      const bool is_locked =
          !word.is_owned() && try_lock(tx, stripe, word, word.owned_by(tx.number).committing());
      if (is_locked && first_reader_of(tx, stripe) == nullptr) continue;
      unlock_unchanged(tx, first);
      if (is_locked || (word.is_owned() && !word.is_committing())) return Obstacle::holder;
      if (word.is_owned()) wait_for_release(tx, stripe, word);
      return Obstacle::reducer;
    }
    return Obstacle::none;
  }

  // Reducers wait for each other in turn. Anything else, or being overtaken often, is a conflict.
  static void lock_pending(Transaction& tx) {
    constexpr unsigned kMostTries = 1000;
    Obstacle obstacle = Obstacle::reducer;
    for (unsigned tries = 0; tries < kMostTries && obstacle == Obstacle::reducer; ++tries) {
      obstacle = try_lock_reductions(tx);
    }
    if (obstacle == Obstacle::none) return;
    for (const Update& update : tx.updates) {
      if (update.kinds != 0) lock_for_writing(tx, tm_stripe_of(&tx, update.address()));
    }
  }

 public:
  static constexpr Access kAccess = access_of<read, write>(0, Writes::in_place);

  static bool reads_are_current(Transaction& /*tx*/) { return true; }  // they are locked

  // The caller then releases the locks.
  static void commit(Transaction& tx) {
    take_turn(tx);
    if (tx.updates.empty()) return;
    lock_pending(tx);
    tx.updates.write_back();
  }
};

}  // namespace libtm::core
