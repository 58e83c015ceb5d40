// NOrec's steps, for any engine whose commits all pass through one sequence lock. The attempt's
// snapshot is an even value of that lock at which everything in its value log held.
#pragma once

#include <algorithm>

#include "engines/parts/buffered_access.hpp"
#include "engines/parts/patience.hpp"
#include "engines/parts/sequence_lock.hpp"
#include "runtime/for_engines.hpp"
#include "sets/value_read.hpp"

namespace libtm::core {

// It takes the place of the log of stripes, so the runtime empties and frees it.
inline LogView<ValueRead> values_read(Transaction& tx) { return LogView<ValueRead>(tx.read_log); }

inline void forget_values_read(Transaction& tx, uintptr_t begin, size_t bytes) {
  ValueRead::forget(values_read(tx), tx.indexes.reads, begin, bytes);
}

// `Lock` is a SequenceLock, or has the same sample(), wait_until_even() and try_begin_write().
template <auto& Lock, uint32_t InlinePaths = 0>
class ValueValidation {
 public:
  static void begin(Transaction& tx) {
    use(tx, EntryPoints::kReading);
    tx.snapshot = Lock.wait_until_even();
  }

  // Moves the snapshot to the present, or restarts.
  static void validate(Transaction& tx) {
    if (Lock.sample() == tx.snapshot) return;
    for (Patience patience; !try_validate(tx);) patience.spend(tx, Cause::read_conflict);
  }

  static bool reads_are_current(Transaction& tx) {
    const uint64_t sequence = Lock.wait_until_even();
    return std::ranges::all_of(values_read(tx), [&](const ValueRead& read) {
      return read.still_holds() && Lock.sample() == sequence;
    });
  }

  // Returns with the lock held and the reads valid, or restarts.
  static void lock_for_commit(Transaction& tx) {
    for (Patience patience; !Lock.try_begin_write(tx.snapshot); try_validate(tx)) {
      patience.spend(tx, Cause::read_conflict);
    }
  }

  [[gnu::always_inline]] static uint64_t read_unwritten(Transaction& tx, const void* address,
                                                        size_t size) {
    const uint64_t bits = load_shared(address, size);
    if (tx.may_be_in_frames(address) || Lock.sample() != tx.snapshot || values_read(tx).is_full())
        [[unlikely]]
      return read_slowly(tx, address, size);
    values_read(tx).push_into_room({address, size, bits});
    return bits;
  }

 private:
  // False if a commit interrupted it. Each location is loaded only while all the earlier ones are
  // known to hold, so none is in memory that was freed while the attempt was parked.
  [[gnu::noinline]] static bool try_validate(Transaction& tx) {
    const uint64_t sequence = Lock.wait_until_even();
    for (const ValueRead& read : values_read(tx)) {
      if (!read.still_holds()) restart(tx, Cause::read_conflict);
      if (Lock.sample() != sequence) return false;
    }
    tx.snapshot = sequence;
    return true;
  }

  [[gnu::noinline]] static uint64_t read_slowly(Transaction& tx, const void* address, size_t size) {
    if (is_in_deeper_frame(tx, address)) return load_shared(address, size);
    make_room(values_read(tx));
    for (Patience patience;; patience.spend(tx, Cause::read_conflict)) {
      const uint64_t bits = load_shared(address, size);
      if (Lock.sample() == tx.snapshot) {
        values_read(tx).push_into_room({address, size, bits});
        return bits;
      }
      try_validate(tx);
    }
  }

  using EntryPoints = BufferedAccess<read_unwritten, InlinePaths>;
};

}  // namespace libtm::core
