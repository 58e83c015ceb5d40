#include "features/splits/split.hpp"

#include <cstring>

namespace libtm::core {

uint64_t identity_of(Reduction by) {
  const uint64_t sign = uint64_t{1} << (8 * by.size() - 1);
  if (by.is_floating()) {
    const bool is_double = by.size() == sizeof(double);
    const uint64_t infinity = is_double ? 0x7ff0000000000000 : 0x7f800000;
    if (by.op() == Operator::add) return sign;
    if (by.op() == Operator::multiply)
      return is_double ? std::bit_cast<uint64_t>(1.0) : std::bit_cast<uint32_t>(1.0F);
    return by.op() == Operator::min ? infinity : infinity | sign;
  }
  if (by.type() == TM_TYPE_BOOL) {
    const Operator op = by.op();
    return op == Operator::multiply || op == Operator::min || op == Operator::bit_and ? 1 : 0;
  }
  const uint64_t lowest = by.type() == TM_TYPE_SIGNED ? sign : 0;
  if (by.op() == Operator::multiply) return 1;
  if (by.op() == Operator::min || by.op() == Operator::bit_and)
    return by.op() == Operator::min ? ~lowest : ~uint64_t{0};
  return by.op() == Operator::max ? lowest : 0;
}

namespace {

// In groups of a fixed length, which the compiler turns into vector instructions.
template <class Number>
void add_all(void* cells, const void* operands, size_t count) {
  constexpr size_t kGroup = 8;
  const auto add = [](Number* __restrict to, const Number* __restrict from, size_t length) {
#pragma GCC unroll 8
    for (size_t i = 0; i < length; ++i) to[i] += from[i];
  };
  auto* to = static_cast<Number*>(cells);
  const auto* from = static_cast<const Number*>(operands);
  for (; count >= kGroup; count -= kGroup, to += kGroup, from += kGroup) add(to, from, kGroup);
  add(to, from, count);
}

}  // namespace

uint64_t Split::apply(uint64_t left, uint64_t right) const {
  if (orders_zeros && (left | right) << (65 - 8 * by.size()) == 0)
    return by.op() == Operator::min ? left | right : left & right;
  return by.apply(left, right);
}

void Split::fold(void* cells, const void* operands, size_t count) const {
  if (by.kind() == Sum<double>::kKind) return add_all<double>(cells, operands, count);
  if (by.kind() == Sum<float>::kKind) return add_all<float>(cells, operands, count);
  if (by.is_integer_word_sum()) return add_all<uint64_t>(cells, operands, count);
  if (by.kind() == Sum<int32_t>::kKind || by.kind() == Sum<uint32_t>::kKind)
    return add_all<uint32_t>(cells, operands, count);
  const size_t size = by.size();
  for (size_t at = 0; at < count * size; at += size) {
    char* cell = static_cast<char*>(cells) + at;
    const uint64_t operand = load_shared(static_cast<const char*>(operands) + at, size);
    store_shared(cell, apply(load_shared(cell, size), operand), size);
  }
}

void Split::clear(void* cells, size_t count) const {
  const ExactSum nothing;
  const uint64_t identity = identity_of(by);
  memcpy(cells, is_exact ? static_cast<const void*>(&nothing) : &identity, cell_bytes());
  for (size_t done = cell_bytes(), all = count * cell_bytes(); done < all; done *= 2) {
    memcpy(static_cast<char*>(cells) + done, cells, std::min(done, all - done));
  }
}

}  // namespace libtm::core
