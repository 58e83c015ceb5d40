// The seven operators on every type.
#pragma once

#include <tm/access.h>

#include <bit>
#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "platform/cpu/shared_memory.hpp"

namespace libtm::core {

// In the order of tm_reduction_kind.
enum class Operator { invalid, add, multiply, min, max, bit_and, bit_or, bit_xor };

// An operator and an operand type, packed in a byte that is never 0 when valid.
class Reduction {
 public:
  // In each byte of Update::kinds: the value is complete, so the kind matches no further reduction.
  static constexpr uint64_t kSealed = 0x8080808080808080;

  constexpr explicit Reduction(unsigned kind) : kind_(kind) {}

  unsigned kind() const { return kind_; }
  Operator op() const { return static_cast<Operator>(kind_ & 7); }
  unsigned type() const { return (kind_ >> 3) & 3; }
  size_t size() const { return size_t{1} << (kind_ >> 5 & 3); }
  bool is_floating() const { return type() == TM_TYPE_FLOATING; }

  bool is_integer_word_sum() const;

  // The kind in each byte of a word.
  constexpr uint64_t in_every_byte() const { return kind_ * uint64_t{0x0101010101010101}; }

  bool is_valid() const {
    return op() != Operator::invalid && (!is_floating() || (op() <= Operator::max && size() >= 4));
  }

  // left op right. Only the low size() bytes of the operands and of the result count.
  uint64_t apply(uint64_t left, uint64_t right) const;

  // A pending value with one more operand. A minimum or maximum skips NaN, also as the first.
  uint64_t accumulate(uint64_t pending, uint64_t operand) const;

  // For a caller that has excluded other writers.
  void apply_to_shared(void* location, uint64_t operand) const;

 private:
  unsigned kind_;
};

// Sums of whole words and of floats are by far the most common, and get paths with no call.
template <class Number>
struct Sum {
  static constexpr size_t kSize = sizeof(Number);
  static constexpr unsigned kType = std::is_floating_point_v<Number> ? TM_TYPE_FLOATING
                                    : std::is_signed_v<Number>       ? TM_TYPE_SIGNED
                                                                     : TM_TYPE_UNSIGNED;
  static constexpr unsigned kKind =
      static_cast<unsigned>(Operator::add) | kType << 3 | std::countr_zero(kSize) << 5;
  static constexpr uint64_t kInEveryByte = Reduction(kKind).in_every_byte();

  static uint64_t apply(uint64_t left, uint64_t right) {
    if constexpr (std::is_floating_point_v<Number>) {
      using Bits = std::conditional_t<kSize == 8, uint64_t, uint32_t>;
      return std::bit_cast<Bits>(std::bit_cast<Number>(static_cast<Bits>(left)) +
                                 std::bit_cast<Number>(static_cast<Bits>(right)));
    }
    return left + right;
  }

  static void apply_to_shared(void* location, uint64_t operand) {
    store_shared(location, apply(load_shared(location, kSize), operand), kSize);
  }
};

inline bool Reduction::is_integer_word_sum() const {
  return kind_ == Sum<int64_t>::kKind || kind_ == Sum<uint64_t>::kKind;
}

}  // namespace libtm::core
