// Where each thread remembers its views, so that asking again takes no lock. The latest is known by
// its range, and the others are in a hash table. Any merge makes all threads forget.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

#include "platform/cpu/cpu.hpp"

namespace libtm::core {

// From 1, and never used again. A thread needs no descriptor for this.
uint64_t own_thread_number();

class ThreadCache {
 public:
  // Null if it is not known.
  void* find(uintptr_t address) const {
    if (epoch_ != current_epoch.value.load(std::memory_order_relaxed)) [[unlikely]]
      return nullptr;
    if (address - latest_begin_ < latest_bytes_) [[likely]]
      return latest_view_ + (address - latest_begin_);
    if (used_ == 0) return nullptr;
    const Slot& slot = slot_for(address);
    return slot.epoch == epoch_ ? slot.view : nullptr;
  }

  // These two with the mutex of the split arrays. `address` is what the thread asked about.
  void remember(uintptr_t address, uintptr_t begin, size_t bytes, char* view);
  static void clear_all() { current_epoch.value.fetch_add(1); }

 private:
  // It is free unless it is of the cache's epoch.
  struct Slot {
    uint64_t epoch;
    uintptr_t address;
    void* view;
  };

  // Relaxed: the program orders a merge before the next question about that array.
  struct alignas(kCacheLine) Epoch {
    std::atomic<uint64_t> value;
  };
  static inline constinit Epoch current_epoch{1};

  Slot& slot_for(uintptr_t address) const {
    constexpr uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;
    for (size_t i = address * kGoldenRatio >> 32;; ++i) {
      Slot& slot = slots_[i & (capacity_ - 1)];
      if (slot.address == address || slot.epoch != epoch_) return slot;
    }
  }

  bool try_grow();
  static void free_at_exit(void* slots);

  uint64_t epoch_ = 0;
  uintptr_t latest_begin_ = 0;
  size_t latest_bytes_ = 0;
  char* latest_view_ = nullptr;
  Slot* slots_ = nullptr;
  uint32_t capacity_ = 0;
  uint32_t used_ = 0;
};

[[gnu::tls_model("initial-exec")]] inline constinit thread_local ThreadCache view_cache;

}  // namespace libtm::core
