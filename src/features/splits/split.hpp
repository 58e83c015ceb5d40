#pragma once

#include <tm/runtime.h>
#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "features/splits/exact/exact_sum.hpp"
#include "sets/reduction.hpp"

namespace libtm::core {

inline constexpr size_t kBlockBytes = size_t{1} << TM_BLOCK_SHIFT;

// The operand that changes nothing.
uint64_t identity_of(Reduction by);

// A split array. It changes only while no other thread can use it.
struct Split {
  bool overlaps(const void* address, size_t size) const {
    return bits_of(address) < begin + bytes && bits_of(address) + size > begin;
  }

  // Only a minimum or a maximum depends on an integer's sign, which a compiler does not tell.
  bool has_kind(unsigned kind) const {
    constexpr unsigned kSign = TM_TYPE_SIGNED << 3;
    const bool ignores_sign =
        by.type() <= TM_TYPE_SIGNED && by.op() != Operator::min && by.op() != Operator::max;
    return kind == by.kind() || (ignores_sign && kind == (by.kind() ^ kSign));
  }

  // Whether a reduction that overlaps the array may go to a copy.
  bool accepts(const void* address, unsigned kind) const {
    return has_kind(kind) && !tm_is_misaligned(address, by.size());
  }

  // A block of cells stands for 2^block_shift() bytes of the array.
  size_t cell_bytes() const { return is_exact ? sizeof(ExactSum) : by.size(); }
  unsigned spread() const { return std::countr_zero(cell_bytes()) - std::countr_zero(by.size()); }
  unsigned block_shift() const { return TM_BLOCK_SHIFT - spread(); }
  size_t block_of(const void* address) const { return (bits_of(address) - begin) >> block_shift(); }
  size_t place_in_block(const void* address) const {
    return ((bits_of(address) - begin) << spread()) % kBlockBytes;
  }
  uintptr_t start_of(size_t block) const { return begin + (block << block_shift()); }
  // A copy lies at its distance from this.
  uintptr_t origin_of(size_t block) const {
    return is_exact ? block * kBlockBytes : start_of(block);
  }
  size_t elements_in(size_t block) const {
    return std::min(begin + bytes - start_of(block), size_t{1} << block_shift()) / by.size();
  }

  // For an array that is not exact: left op right, and cells[i] = cells[i] op operands[i].
  uint64_t apply(uint64_t left, uint64_t right) const;
  void fold(void* cells, const void* operands, size_t count) const;
  // Makes them hold nothing.
  void clear(void* cells, size_t count) const;

  size_t slot = 0;  // a small number that no other has
  uintptr_t begin = 0;
  size_t bytes = 0;
  Reduction by{0};
  bool is_exact = false;
  bool orders_zeros = false;  // for its minimum or maximum, -0 is less than +0
  bool is_watched = false;    // a thread may wait for a change, so each reduction needs a commit
  bool is_resting = false;    // it is ordinary data for now, and has no copies
};

}  // namespace libtm::core
