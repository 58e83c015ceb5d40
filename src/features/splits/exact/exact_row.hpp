// Exact additions to neighbouring sums, two at a time.
#pragma once

#include <cstring>

#include "features/splits/exact/exact_sum.hpp"

namespace libtm::core {

using TwoDoubles = double __attribute__((vector_size(2 * sizeof(double))));

inline TwoDoubles first_parts_of(const ExactSum& sum) {
  TwoDoubles parts;
  memcpy(&parts, sum.parts, sizeof parts);
  return parts;
}

inline bool is_either_unequal(TwoDoubles a, TwoDoubles b, TwoDoubles c, TwoDoubles d) {
#if defined(__x86_64__) && !defined(__clang__)  // GCC would take the lanes apart
  return __builtin_ia32_movmskpd(__builtin_ia32_orpd(__builtin_ia32_cmpneqpd(a, b),
                                                     __builtin_ia32_cmpneqpd(c, d))) != 0;
#else
  const auto lanes = (a != b) | (c != d);
  return (lanes[0] | lanes[1]) != 0;
#endif
}

// tm_try_add_to_cell_ on two sums. It changes both or neither.
[[gnu::always_inline]] inline bool try_add_pair(ExactSum* sums, TwoDoubles value) {
  const TwoDoubles left = first_parts_of(sums[0]);
  const TwoDoubles right = first_parts_of(sums[1]);
  const TwoDoubles old_high = {left[0], right[0]};
  const TwoDoubles old_low = {left[1], right[1]};
  const TwoDoubles high = old_high + value;
  const TwoDoubles taken = high - old_high;
  const TwoDoubles error = (old_high - (high - taken)) + (value - taken);
  const TwoDoubles low = old_low + error;
  if (is_either_unequal(low - old_low, error, low - error, old_low)) [[unlikely]]
    return false;
  const TwoDoubles changed[] = {{high[0], low[0]}, {high[1], low[1]}};
  memcpy(sums[0].parts, &changed[0], sizeof *changed);
  memcpy(sums[1].parts, &changed[1], sizeof *changed);
  return true;
}

// sums[k] += operands[k], for as long as two parts are enough. Returns how many it has added.
template <class Number>
[[gnu::always_inline]] inline size_t try_add_row(ExactSum* sums, const Number* operands,
                                                 size_t count) {
  const auto operand = [&](size_t k) -> double {
    Number number;
    memcpy(&number, operands + k, sizeof number);
    return number;
  };
  const auto is_moderate = [](double value) {
    return tm_is_moderate_(std::bit_cast<uint64_t>(value)) != 0;
  };
  size_t done = 0;
  for (; done + 2 <= count; done += 2) {
    const double first = operand(done);
    const double second = operand(done + 1);
    if (!is_moderate(first) || !is_moderate(second) ||
        !try_add_pair(sums + done, TwoDoubles{first, second})) [[unlikely]]
      return done;
  }
  return done < count && tm_try_add_to_cell_(sums[done].parts, operand(done)) != 0 ? count : done;
}

}  // namespace libtm::core
