#pragma once

#include <atomic>

#include "runtime/descriptor/transaction.hpp"

namespace libtm::core::check {

inline uint64_t mixed(uint64_t digest, uint64_t bits) { return Random(digest ^ bits).next(); }

// A set of hashes that all threads share. It only grows.
template <size_t Slots>
class SeenSet {
 public:
  // A set that is too full for the hash claims to have it.
  bool contains(uint64_t hash) { return slot_for(hash) == nullptr; }

  // True if it was not there.
  bool add(uint64_t hash) {
    while (std::atomic<uint64_t>* slot = slot_for(hash)) {
      uint64_t empty = 0;
      if (slot->compare_exchange_strong(empty, hash | 1)) return true;
    }
    return false;
  }

 private:
  std::atomic<uint64_t>* slot_for(uint64_t hash) {
    constexpr size_t kMostSteps = 64;
    for (size_t step = 0; step < kMostSteps; ++step) {
      std::atomic<uint64_t>& slot = slots_[(hash / 2 + step) % Slots];
      const uint64_t held = slot.load();
      if (held == 0) return &slot;
      if (held == (hash | 1)) break;
    }
    return nullptr;
  }

  std::atomic<uint64_t> slots_[Slots] = {};
};

// Counts a mistake, and prints it once for each format and place where a transaction begins.
[[gnu::format(printf, 2, 3)]] void report(Transaction& tx, const char* format, ...);

// The same, once for each place in the code as well.
[[gnu::format(printf, 3, 4)]] void report_at(Transaction& tx, uintptr_t place, const char* format,
                                             ...);

}  // namespace libtm::core::check
