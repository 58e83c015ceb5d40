// Sums of floating-point numbers with no rounding until the end, and so in any order.
#pragma once

#include <tm/access.h>

#include <bit>
#include <cstddef>
#include <cstdint>

namespace libtm::core {

// A fixed-point number that holds any sum of doubles, infinities and NaN included.
class WideSum {
 public:
  // The bytes that add(value) changes.
  struct Range {
    void* address;
    size_t size;
  };
  Range changed_by(double value);
  void add(double value);
  void add(const WideSum& other);

  // True only if it is zero, and always if nothing was added.
  bool is_empty() const;

  // To the nearest float or double, by `size`, as bits.
  uint64_t rounded(size_t size) const;

 private:
  static constexpr size_t kDigits = 68;  // of 32 bits, from 2^-1074 up
  enum Special : uint64_t { kPlusInfinity = 1, kMinusInfinity = 2, kNan = 3 };

  void carry(size_t first, size_t last);

  int64_t digits_[kDigits] = {};
  uint64_t specials_ = 0;
};

// Holds its sum in three doubles, which is nearly always enough, and what they cannot in `wide`.
// Only the first part gives a zero sum its sign.
struct ExactSum {
  static constexpr size_t kParts = 3;

  // Sums of such numbers, and their rounding errors, are never infinite or subnormal. So they raise
  // no exception but "inexact", and flushing to zero does not change them.
  static bool suits_parts(double value) {
    constexpr auto kLeast = std::bit_cast<uint64_t>(0x1p-969) << 1;
    constexpr auto kLimit = std::bit_cast<uint64_t>(0x1p960) << 1;
    const uint64_t magnitude = std::bit_cast<uint64_t>(value) << 1;
    return magnitude - kLeast < kLimit - kLeast || magnitude == 0;
  }

  // False, with the sum unchanged, if the parts cannot hold it or may_change(part) says no.
  [[gnu::always_inline]] bool try_add(double value, auto may_change) {
    const bool suits = suits_parts(value);
    if (!suits) [[unlikely]]
      value = 0;  // the parts still note that not every operand was -0
    double sums[kParts];
#pragma GCC unroll 3
    for (size_t last = 0; last < kParts; ++last) {
      sums[last] = parts[last];
      tm_two_sum(&sums[last], &value);
      if (value != 0) continue;
      for (size_t k = 0; k <= last; ++k) {
        if (!may_change(parts[k])) return false;
      }
      for (size_t k = 0; k <= last; ++k) parts[k] = sums[k];
      return suits;
    }
    return false;
  }

  double parts[kParts] = {-0.0, -0.0, -0.0};  // adding to -0 changes no number
  WideSum* wide = nullptr;
};

static_assert(sizeof(ExactSum) == 4 * sizeof(double), "as tm_try_add_exactly has it");

double number_in(uint64_t bits, size_t size);

// `start` plus all the sums, as the bits of a float or a double. The sums are at `offset` in
// `blocks`.
uint64_t exact_total(uint64_t start, size_t size, char* const* blocks, size_t count, size_t offset);

}  // namespace libtm::core
