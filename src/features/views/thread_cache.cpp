#include "features/views/thread_cache.hpp"

#include <pthread.h>

#include <algorithm>
#include <span>
#include <utility>

#include "platform/allocation.hpp"

namespace libtm::core {

uint64_t own_thread_number() {
  static constinit std::atomic<uint64_t> latest{0};
  [[gnu::tls_model("initial-exec")]] static constinit thread_local uint64_t number = 0;
  if (number == 0) number = latest.fetch_add(1) + 1;
  return number;
}

void ThreadCache::free_at_exit(void* slots) {
  view_cache = {};
  free(slots);
}

bool ThreadCache::try_grow() {
  static constinit pthread_key_t key{};
  static constinit bool has_key = false;
  has_key = has_key || pthread_key_create(&key, free_at_exit) == 0;
  const uint32_t capacity = std::max(16U, 2 * capacity_);
  Slot* larger = has_key ? allocate_zeroed<Slot>(capacity) : nullptr;
  if (larger == nullptr || pthread_setspecific(key, larger) != 0) {
    free(larger);
    return false;
  }
  const std::span smaller(std::exchange(slots_, larger), std::exchange(capacity_, capacity));
  for (const Slot& slot : smaller) {
    if (slot.epoch == epoch_) slot_for(slot.address) = slot;
  }
  free(smaller.data());
  return true;
}

void ThreadCache::remember(uintptr_t address, uintptr_t begin, size_t bytes, char* view) {
  // A loop might ask about each element of an array.
  constexpr uint32_t kMostForInnerPointers = 4096;
  latest_begin_ = begin;
  latest_bytes_ = bytes;
  latest_view_ = view;
  if (const uint64_t now = current_epoch.value.load(); std::exchange(epoch_, now) != now) {
    used_ = 0;
    return;  // a thread that has one view needs no table
  }
  if (address != begin && used_ >= kMostForInnerPointers) return;
  if (4 * used_ >= capacity_ && !try_grow()) return;
  slot_for(address) = {epoch_, address, view + (address - begin)};
  ++used_;
}

}  // namespace libtm::core
