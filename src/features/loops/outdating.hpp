// How iterations that run ahead learn that they should stop.
#pragma once

#include <atomic>
#include <cstdint>

#include "runtime/descriptor/hooks.hpp"

namespace libtm::core {

// The earliest position in the pool's loop whose chunk has broken out or thrown. To make that final
// it waits for all running attempts, so later chunks give up after their present iteration.
class alignas(kCacheLine) Ending {
 public:
  void announce(uint64_t position) {
    uint64_t known = position_.load();
    while (position < known && !position_.compare_exchange_weak(known, position)) {
    }
  }
  // The chunk runs again, and may not end the loop this time.
  void withdraw(uint64_t position) {
    if (position_.load() == position) position_.compare_exchange_strong(position, kNone);
  }
  void reset() { position_.store(kNone); }

  // Relaxed: it only saves work.
  bool precedes(uint64_t position) const {
    return position_.load(std::memory_order_relaxed) < position;
  }

 private:
  static constexpr uint64_t kNone = UINT64_MAX;

  std::atomic<uint64_t> position_{kNone};
};

inline constinit Ending ending;

// The number of the round that may read shared memory; see features/loops/rounds.hpp. It moves on
// before anything is written, so it works as a sequence lock.
class alignas(kCacheLine) Snapshots {
 public:
  // Relaxed: a reader's load_shared() pairs with the store_shared() that follows advance().
  uint64_t current() const { return round_.load(std::memory_order_relaxed); }
  void advance() { round_.store(current() + 1, std::memory_order_relaxed); }

 private:
  std::atomic<uint64_t> round_{1};
};

inline constinit Snapshots snapshots;

// For an attempt that runs ahead in either way, between two iterations.
inline void restart_if_outdated(Transaction& tx) {
  const bool is_outdated = (tx.flags & Transaction::kGuest) != 0
                               ? tx.snapshot != snapshots.current()
                               : ending.precedes(tx.ticket.position);
  if (is_outdated) [[unlikely]]
    restart(tx, Cause::killed);
}

}  // namespace libtm::core
