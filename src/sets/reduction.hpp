// The seven operators on every type.
#pragma once

#include <tm/access.h>

#include <bit>
#include <cstddef>
#include <cstdint>

#include "platform/shared_memory.hpp"

namespace libtm::core {

// In the order of tm_reduction_kind.
enum class Operator { invalid, add, multiply, min, max, bit_and, bit_or, bit_xor };

// An operator and an operand type, packed in a byte that is never 0 when valid.
class Reduction {
 public:
  constexpr explicit Reduction(unsigned kind) : kind_(kind) {}

  unsigned kind() const { return kind_; }
  Operator op() const { return static_cast<Operator>(kind_ & 7); }
  unsigned type() const { return (kind_ >> 3) & 3; }
  size_t size() const { return size_t{1} << (kind_ >> 5); }
  bool is_floating() const { return type() == TM_TYPE_FLOATING; }

  // The kind in each byte of a word.
  uint64_t in_every_byte() const { return kind_ * uint64_t{0x0101010101010101}; }

  bool is_valid() const {
    return op() != Operator::invalid && (!is_floating() || (op() <= Operator::max && size() >= 4));
  }

  // left op right. Only the low size() bytes of the operands and of the result count.
  uint64_t apply(uint64_t left, uint64_t right) const {
    return is_word_sum() ? add_words(left, right) : apply_any(left, right);
  }

  // By far the most common, so it takes no call.
  bool is_word_sum() const {
    return (kind_ & ~kTypeBits) == (3 << 5 | static_cast<unsigned>(Operator::add));
  }
  uint64_t add_words(uint64_t left, uint64_t right) const {
    if (!is_floating()) return left + right;
    return std::bit_cast<uint64_t>(std::bit_cast<double>(left) + std::bit_cast<double>(right));
  }

  // For a caller that has excluded other writers.
  void apply_to_shared(void* location, uint64_t operand) const {
    if (size() == 8) [[likely]]
      return store_shared(location, apply(load_shared(location, 8), operand), 8);
    store_shared(location, apply(load_shared(location, size()), operand), size());
  }

 private:
  static constexpr unsigned kTypeBits = 3 << 3;

  uint64_t apply_any(uint64_t left, uint64_t right) const;

  unsigned kind_;
};

}  // namespace libtm::core
