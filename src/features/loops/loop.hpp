// A sequential loop, run as ordered transactions. Its chunks are the same whoever runs them and
// however, so reductions fold alike at every thread count.
#pragma once

#include <atomic>
#include <cstdint>

#include <tm/scope.h>
#include "runtime/descriptor/transaction.hpp"

namespace libtm::core {

struct Loop {
  int64_t begin;
  uint64_t iterations;   // at least 1
  uint64_t chunk;        // likewise
  bool may_join_chunks;  // in one transaction
  void (*body)(int64_t i, void* context);
  void* context;
  const tm_body* around;  // each chunk, if a rollback must unwind it; else null
  const char* site;
};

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

struct Iterated {
  uint64_t count;
  bool has_ended_loop;  // a body broke out, or threw
};

// Runs iterations from `first`, which starts a chunk, as a part of the calling thread's
// transaction. It stops early after a chunk that has made a floating-point reduction.
Iterated iterate(Transaction& tx, const Loop& loop, uint64_t first, uint64_t count);

// Ends the calling thread's innermost loop when the body returns, unless a rollback or a cancel
// takes that back.
void break_loop(Transaction& tx);

}  // namespace libtm::core
