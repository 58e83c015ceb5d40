// The unified write and reduction set (the ReduxSTM thesis's OpSet), exact to the byte.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

#include "platform/cpu/shared_memory.hpp"
#include "sets/lane.hpp"
#include "sets/log.hpp"
#include "sets/reduction.hpp"

namespace libtm::core {

// What a transaction will do to one word: store the written bytes, then fold in the operands.
struct Update {
  uintptr_t word;
  uint64_t value;
  uint64_t written;   // 0xff in each byte that `value` holds
  uint64_t operands;  // each pending reduction's value so far, in its own bytes
  uint64_t kinds;     // in each of those bytes, the reduction's kind; 0 in the others

  void* address() const { return reinterpret_cast<void*>(word); }

  void write(const Lane& lane, uint64_t bits) {
    value = lane.insert(value, bits);
    written |= lane.mask;
  }

  // Calls visit(address, bits, size) for aligned pieces that cover exactly the written bytes.
  template <class Visit>
  void for_each_write(Visit visit) const {
    if (written == ~uint64_t{0}) [[likely]]
      return visit(address(), value, size_t{8});
    for (uint64_t left = written; left != 0;) {
      const unsigned shift = std::countr_zero(left);
      char* piece = static_cast<char*>(address()) + shift / 8;
      size_t size = 4;
      while (tm_is_misaligned(piece, size) || (Lane(piece, size).mask & ~left) != 0) size /= 2;
      visit(piece, value >> shift, size);
      left &= ~Lane(piece, size).mask;
    }
  }

  // Calls visit(address, reduction, operand) for each pending reduction that touches `bytes`.
  template <class Visit>
  void for_each_reduction(uint64_t bytes, Visit visit) const {
    for (uint64_t left = kinds & bytes; left != 0;) {
      const unsigned byte = std::countr_zero(left) / 8;
      const Reduction reduction((kinds >> 8 * byte) & 0xff);
      char* location = static_cast<char*>(address()) + (byte & -reduction.size());
      const Lane lane(location, reduction.size());
      left &= ~lane.mask;
      visit(location, reduction, lane.extract(operands));
    }
  }
};

// Entries in order of first touch, found through an open-addressed index. Emptying it is O(1).
class UpdateSet {
 public:
  Update* begin() const { return entries_.begin(); }
  Update* end() const { return entries_.end(); }
  size_t size() const { return count_; }
  bool empty() const { return count_ == 0; }

  Update* find(uintptr_t word) const {
    if (empty()) return nullptr;
    const uint32_t index = *probe(word) - base_;
    return index < count_ ? &entries_[index] : nullptr;
  }

  // For one more entry. False if there is no memory.
  bool try_make_room() { return count_ != room_ || try_grow(); }

  // After try_make_room().
  Update& find_or_add(uintptr_t word) { return entry_in(*probe(word), word); }

  // The same with one probe and no call: null if that is not enough.
  [[gnu::always_inline]] Update* try_find_or_add(uintptr_t word) {
    if (count_ == room_) [[unlikely]]
      return nullptr;
    Update& update = entry_in(slots_[home_of(word)], word);
    return update.word == word ? &update : nullptr;
  }

  // One probe, with no loop: null if the word has no entry, and else an entry that is likely its.
  const Update* guess(uintptr_t word) const {
    if (empty()) return nullptr;
    const uint32_t index = slots_[home_of(word)] - base_;
    return index < count_ ? &entries_[index] : nullptr;
  }

  // False if there is no memory.
  bool try_write(void* address, uint64_t bits, size_t size);

  // The common cases of that, which make no call and so save no registers. False for the others.
  [[gnu::always_inline]] bool try_write_quickly(void* address, uint64_t bits, size_t size) {
    if (size == 8) [[likely]]
      return try_write_sized<8>(address, bits);
    return size == 4 && try_write_sized<4>(address, bits);
  }

  // The location as the transaction sees it. Calls from_memory() only for bytes it has not written.
  template <class FromMemory>
  uint64_t read(const void* address, size_t size, FromMemory from_memory) const {
    const Lane lane(address, size);
    const Update* update = find(lane.word);
    if (update == nullptr || (update->written & lane.mask) == 0) return from_memory();
    const uint64_t own = lane.extract(update->value & update->written);
    const uint64_t missing = lane.extract(~update->written);
    return missing == 0 ? own : own | (from_memory() & missing);
  }

  // Drops the writes and reductions of those bytes.
  void forget(uintptr_t begin, size_t bytes);

  // Stores the writes and folds in the reductions. The caller has excluded other writers.
  void write_back() const;

  void clear() {
    if (!empty()) forget_entries();
  }
  void release();

 private:
  size_t home_of(uintptr_t word) const { return (word * 0x9e3779b97f4a7c15) >> hash_shift_; }

  // A free slot gets a new entry for `word`.
  [[gnu::always_inline]] Update& entry_in(uint32_t& slot, uintptr_t word) {
    if (slot - base_ < count_) return entries_[slot - base_];
    slot = base_ + count_++;
    return entries_.push_into_room({word, 0, 0, 0, 0});
  }

  template <size_t Size>
  [[gnu::always_inline]] bool try_write_sized(void* address, uint64_t bits) {
    const Lane lane(__builtin_assume_aligned(address, Size), Size);
    Update* update = try_find_or_add(lane.word);
    if (update != nullptr) update->write(lane, bits);
    return update != nullptr;
  }

  // The slot that holds `word`, or the free one where it belongs.
  uint32_t* probe(uintptr_t word) const {
    for (size_t at = home_of(word);; at = (at + 1) & slot_mask_) {
      const uint32_t index = slots_[at] - base_;
      if (index >= count_ || entries_[index].word == word) [[likely]]
        return slots_ + at;
    }
  }

  bool try_grow();
  void use_slots(size_t slots);
  void free_all_slots();
  void forget_entries();

  Log<Update> entries_;
  uint32_t* slots_ = nullptr;  // base_ + an entry's index; any other value marks a free slot
  uint32_t base_ = 1;
  uint32_t count_ = 0;
  uint32_t room_ = 0;  // entries that fit both the log and the slots in use
  unsigned hash_shift_ = 0;
  size_t slot_mask_ = 0;
  size_t allocated_slots_ = 0;
};

}  // namespace libtm::core
