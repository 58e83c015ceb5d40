#include "sets/update_set.hpp"

#include <algorithm>

#include <cstring>
#include <span>

#include "platform/arrays.hpp"
#include "platform/cpu/cpu.hpp"

namespace libtm::core {
namespace {

constexpr size_t kFewestSlots = 2048;
constexpr size_t kSlotsPerEntry = 4;  // sparse, so that a probe seldom takes a second step
constexpr uint32_t kMostEntries = 1U << 30;

[[gnu::noinline]] void apply_anyhow(const Update& update) {
  update.for_each_write(store_shared);
  update.for_each_reduction(~uint64_t{0}, [](void* location, Reduction by, uint64_t operand) {
    by.apply_to_shared(location, operand);
  });
}

// False if the update is more than one of the common sums.
bool try_apply_sum(const Update& update) {
  if (update.written != 0) return false;
  if (update.kinds == Sum<double>::kInEveryByte) {
    Sum<double>::apply_to_shared(update.address(), update.operands);
  } else if (update.kinds == Sum<float>::kInEveryByte) {
    Sum<float>::apply_to_shared(update.address(), update.operands);
    Sum<float>::apply_to_shared(static_cast<float*>(update.address()) + 1, update.operands >> 32);
  } else if (Reduction(update.kinds & 0xff).is_integer_word_sum()) {
    Sum<uint64_t>::apply_to_shared(update.address(), update.operands);
  } else {
    return false;
  }
  return true;
}

[[gnu::noinline]] void write_back_anyhow(const Update* first, const Update* last) {
  for (const Update& update : std::span(first, last)) prefetch_for_write(update.address());
  for (const Update& update : std::span(first, last)) {
    if (update.kinds == 0) {
      update.for_each_write(store_shared);
    } else if (!try_apply_sum(update)) {
      apply_anyhow(update);
    }
  }
}

}  // namespace

// Whole words come first in most sets, and need none of the general loop's registers.
void UpdateSet::write_back() const {
  for (const Update *update = begin(), *last = end(); update != last; ++update) {
    if (update->written != ~uint64_t{0} || update->kinds != 0)
      return write_back_anyhow(update, last);
    store_shared(update->address(), update->value, 8);
  }
}

bool UpdateSet::try_write(void* address, uint64_t bits, size_t size) {
  if (!try_make_room()) return false;
  const Lane lane(address, size);
  find_or_add(lane.word).write(lane, bits);
  return true;
}

void UpdateSet::forget(uintptr_t begin, size_t bytes) {
  if (empty()) return;
  for (uintptr_t word = begin & ~uintptr_t{7}; word < begin + bytes; word += 8) {
    Update* const update = find(word);
    if (update == nullptr) continue;
    update->written &= ~bytes_within(word, begin, bytes);
    update->kinds &= ~bytes_within(word, begin, bytes);
  }
}

bool UpdateSet::try_grow() {
  if (count_ == kMostEntries || !entries_.try_make_room()) return false;
  if (slots_ == nullptr || count_ * kSlotsPerEntry > slot_mask_) {
    const size_t slots = std::max(kFewestSlots, 2 * (slot_mask_ + 1));
    if (slots > allocated_slots_) {
      auto* larger = static_cast<uint32_t*>(allocate_zeroed_array(slots * sizeof *slots_));
      if (larger == nullptr) return false;
      free_array(slots_, allocated_slots_ * sizeof *slots_);
      slots_ = larger;
      allocated_slots_ = slots;
    }
    use_slots(slots);
    free_all_slots();
    constexpr uint32_t kAhead = 16;
    for (uint32_t index = 0; index < count_; ++index) {
      if (index + kAhead < count_)
        prefetch_for_write(slots_ + home_of(entries_[index + kAhead].word));
      *probe(entries_[index].word) = base_ + index;
    }
  }
  room_ = std::min(entries_.capacity(), (slot_mask_ + 1) / kSlotsPerEntry);
  return true;
}

void UpdateSet::use_slots(size_t slots) {
  slot_mask_ = slots - 1;
  hash_shift_ = 64 - std::countr_zero(slots);
}

void UpdateSet::free_all_slots() {
  base_ += count_;
  if (base_ >= 2 * kMostEntries) [[unlikely]] {
    memset(slots_, 0, allocated_slots_ * sizeof *slots_);
    base_ = 1;
  }
}

void UpdateSet::forget_entries() {
  free_all_slots();
  // After a large transaction, go back to an index that stays in the cache.
  if (slot_mask_ >= kFewestSlots && count_ * kSlotsPerEntry < kFewestSlots) [[unlikely]] {
    use_slots(kFewestSlots);
    room_ = 0;
  }
  entries_.clear();
  count_ = 0;
}

void UpdateSet::release() {
  entries_.release();
  free_array(slots_, allocated_slots_ * sizeof *slots_);
  *this = {};
}

}  // namespace libtm::core
