// The thread's settings that decide a floating-point result: the rounding direction, and whether
// subnormal numbers count as zero. Exception flags and traps are no part of them.
#pragma once

#include <cstdint>

namespace libtm::core {

class FloatModes {
 public:
  static FloatModes of_this_thread();
  // Gives them to the calling thread.
  void adopt() const;

  bool rounds_to_nearest() const;

 private:
  uint64_t bits_ = 0;
  uint32_t second_unit_bits_ = 0;  // for x87, or for POWER's vector unit
};

}  // namespace libtm::core
