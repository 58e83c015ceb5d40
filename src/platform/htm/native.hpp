// The CPU's own hardware transactions. The build has one of tsx.cpp, power8.cpp and none.cpp.
#pragma once

#include "platform/htm/hardware.hpp"

namespace libtm::core::htm {

enum class Family { none, tsx, power8 };

#if defined(__x86_64__)
inline constexpr Family kFamily = Family::tsx;
#elif defined(__powerpc64__)
inline constexpr Family kFamily = Family::power8;
#else
inline constexpr Family kFamily = Family::none;
#endif

// Null unless the CPU and the kernel advertise it. `is_forced` lowers that bar, for an emulator.
Hardware* advertised_hardware(bool is_forced);

// Some CPUs advertise transactions and abort every one.
inline bool ever_commits(Hardware& hardware) {
  constexpr unsigned kTries = 100;
  const uint64_t never_locked = 0;  // on the stack, whose page is certainly mapped
  for (unsigned i = 0; i < kTries; ++i) {
    if (hardware.begin(&never_locked) != Abort::none) continue;
    hardware.commit();
    return true;
  }
  return false;
}

inline bool has_working(Family family) {
  Hardware* hardware = family == kFamily ? advertised_hardware(false) : nullptr;
  return hardware != nullptr && ever_commits(*hardware);
}

}  // namespace libtm::core::htm
