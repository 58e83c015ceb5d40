#include "sets/reduction.hpp"

#include <cmath>

namespace libtm::core {
namespace {

template <class Number>
Number arithmetic(Operator op, Number left, Number right) {
  switch (op) {
    case Operator::add:
      return left + right;
    case Operator::multiply:
      return left * right;
    case Operator::min:
      return right < left ? right : left;
    default:
      return right > left ? right : left;
  }
}

template <class Number, class Bits>
uint64_t floating(Operator op, Bits left, Bits right) {
  return std::bit_cast<Bits>(
      arithmetic(op, std::bit_cast<Number>(left), std::bit_cast<Number>(right)));
}

}  // namespace

uint64_t Reduction::apply(uint64_t left, uint64_t right) const {
  if (is_floating()) {
    return size() == sizeof(double) ? floating<double, uint64_t>(op(), left, right)
                                    : floating<float, uint32_t>(op(), left, right);
  }
  switch (op()) {
    case Operator::bit_and:
      return left & right;
    case Operator::bit_or:
      return left | right;
    case Operator::bit_xor:
      return left ^ right;
    case Operator::add:
      return type() == TM_TYPE_BOOL ? left | right : left + right;
    case Operator::multiply:
      return left * right;
    default:
      break;
  }
  // Shifted to the top of the word, integers of every size compare alike.
  const size_t unused_bits = 64 - 8 * size();
  left <<= unused_bits;
  right <<= unused_bits;
  const uint64_t chosen = type() == TM_TYPE_SIGNED ? arithmetic<int64_t>(op(), left, right)
                                                   : arithmetic<uint64_t>(op(), left, right);
  return chosen >> unused_bits;
}

uint64_t Reduction::accumulate(uint64_t pending, uint64_t operand) const {
  const bool is_skipped =
      is_floating() && op() >= Operator::min &&
      (size() == sizeof(double) ? std::isnan(std::bit_cast<double>(pending))
                                : std::isnan(std::bit_cast<float>(static_cast<uint32_t>(pending))));
  return is_skipped ? operand : apply(pending, operand);
}

void Reduction::apply_to_shared(void* location, uint64_t operand) const {
  store_shared(location, apply(load_shared(location, size()), operand), size());
}

}  // namespace libtm::core
