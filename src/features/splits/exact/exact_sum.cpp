#include "features/splits/exact/exact_sum.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "platform/unnoticed.hpp"

namespace libtm::core {
namespace {

constexpr int kLowestExponent = -1074;

// How far above 2^-1074 the lowest bit of the number's mantissa lies.
size_t shift_of(double value) {
  return std::max<uint64_t>(std::bit_cast<uint64_t>(value) >> 52 & 0x7ff, 1) - 1;
}

uint64_t bits_for(double value, size_t size) {
  return size == sizeof value ? std::bit_cast<uint64_t>(value)
                              : std::bit_cast<uint32_t>(static_cast<float>(value));
}

const ExactSum& sum_at(const char* block, size_t offset) {
  return *reinterpret_cast<const ExactSum*>(block + offset);
}

[[gnu::noinline]] uint64_t wide_total(double start, size_t size, char* const* blocks, size_t count,
                                      size_t offset) {
  WideSum total;
  total.add(start);
  for (size_t i = 0; i < count; ++i) {
    const ExactSum& sum = sum_at(blocks[i], offset);
    for (const double part : sum.parts) total.add(part);
    if (sum.wide != nullptr) total.add(*sum.wide);
  }
  return total.rounded(size);
}

[[gnu::noinline]] uint64_t total_by_parts(double start, size_t size, char* const* blocks,
                                          size_t count, size_t offset) {
  const auto always = [](double& /*part*/) { return true; };
  ExactSum total;
  bool fits = total.try_add(start, always);
  for (size_t i = 0; i < count && fits; ++i) {
    const ExactSum& sum = sum_at(blocks[i], offset);
    fits = (sum.wide == nullptr || sum.wide->is_empty()) && total.try_add(sum.parts[0], always);
    for (size_t k = 1; k < ExactSum::kParts && fits; ++k) {
      fits = sum.parts[k] == 0 || total.try_add(sum.parts[k], always);
    }
  }
  const auto [high, middle, low] = total.parts;
  if (fits && low == 0 && middle == 0) return bits_for(high, size);
  if (fits && low == 0 && size == sizeof(double))
    return bits_for(high + middle, size);  // one rounding
  return wide_total(start, size, blocks, count, offset);
}

}  // namespace

WideSum::Range WideSum::changed_by(double value) {
  if (!std::isfinite(value)) return {&specials_, sizeof specials_};
  return {&digits_[shift_of(value) / 32], 4 * sizeof *digits_};
}

// Leaves the digits before `last` from 0 to 2^32 - 1.
void WideSum::carry(size_t first, size_t last) {
  for (size_t i = first; i < last; ++i) {
    digits_[i + 1] += digits_[i] >> 32;
    digits_[i] &= UINT32_MAX;
  }
}

void WideSum::add(double value) {
  if (!std::isfinite(value)) {
    specials_ |= std::isnan(value) ? kNan : value > 0 ? kPlusInfinity : kMinusInfinity;
    return;
  }
  constexpr uint64_t kLeadingBit = uint64_t{1} << 52;
  const uint64_t fraction = std::bit_cast<uint64_t>(value) % kLeadingBit;
  const size_t first = shift_of(value) / 32;
  __uint128_t rest = __uint128_t{fraction | (std::isnormal(value) ? kLeadingBit : 0)}
                     << shift_of(value) % 32;
  for (size_t i = first; i < first + 3; ++i, rest >>= 32) {
    const int64_t digit = static_cast<uint32_t>(rest);
    digits_[i] += std::signbit(value) ? -digit : digit;
  }
  carry(first, first + 3);
}

void WideSum::add(const WideSum& other) {
  for (size_t i = 0; i < kDigits; ++i) digits_[i] += other.digits_[i];
  specials_ |= other.specials_;
}

bool WideSum::is_empty() const {
  return specials_ == 0 && std::ranges::all_of(digits_, [](int64_t digit) { return digit == 0; });
}

uint64_t WideSum::rounded(size_t size) const {
  using Limits = std::numeric_limits<double>;
  if (specials_ == kNan) return bits_for(Limits::quiet_NaN(), size);
  if (specials_ != 0)
    return bits_for(specials_ == kPlusInfinity ? Limits::infinity() : -Limits::infinity(), size);
  WideSum sum = *this;
  sum.carry(0, kDigits - 1);
  const bool is_negative = sum.digits_[kDigits - 1] < 0;
  if (is_negative) {
    for (int64_t& digit : sum.digits_) digit = -digit;
    sum.carry(0, kDigits - 1);
  }
  // The top 63 bits, with the lowest set if any below is: rounding that is rounding the whole.
  __uint128_t top = 0;
  size_t next = kDigits;
  while (next > 0 && top >> 63 == 0) top = top << 32 | sum.digits_[--next];
  int exponent = kLowestExponent + 32 * static_cast<int>(next);
  for (; top >> 63 != 0; ++exponent) top = top >> 1 | (top & 1);
  if (std::any_of(sum.digits_, sum.digits_ + next, [](int64_t digit) { return digit != 0; }))
    top |= 1;
  const auto whole = static_cast<int64_t>(top);
  const double mantissa =
      size == sizeof(double) ? static_cast<double>(whole) : static_cast<float>(whole);
  const Unnoticed unnoticed;
  return bits_for(std::ldexp(is_negative ? -mantissa : mantissa, exponent), size);
}

double number_in(uint64_t bits, size_t size) {
  return size == sizeof(double) ? std::bit_cast<double>(bits)
                                : std::bit_cast<float>(static_cast<uint32_t>(bits));
}

// Two doubles nearly always hold the total, and then no branch depends on the data.
uint64_t exact_total(uint64_t start, size_t size, char* const* blocks, size_t count,
                     size_t offset) {
  double high = number_in(start, size);
  double low = 0;
  bool fits = ExactSum::suits_parts(high);
  for (size_t i = 0; i < count && fits; ++i) {
    const ExactSum& sum = sum_at(blocks[i], offset);
    double error = sum.parts[0];
    tm_two_sum(&high, &error);
    fits = sum.wide == nullptr && sum.parts[2] == 0 && tm_adds_exactly_(&low, error) != 0 &&
           tm_adds_exactly_(&low, sum.parts[1]) != 0;
  }
  // One rounding. Unlike adding zero, subtracting it keeps the sign of a zero.
  if (fits && size == sizeof(double)) return bits_for(high - (0 - low), size);
  if (fits && low == 0) return bits_for(high, size);
  return total_by_parts(number_in(start, size), size, blocks, count, offset);
}

}  // namespace libtm::core
