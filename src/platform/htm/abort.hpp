// Why a hardware transaction failed, in terms common to both CPUs.
#pragma once

#include <cstdint>

namespace libtm::core::htm {

enum class Abort {
  none,  // it has started
  conflict,
  capacity,
  lock_held,  // this and the next two are libtm's own
  out_of_turn,
  needs_software,
  transient,    // an interrupt or the like
  unexplained,  // TSX reports an interrupt, a page fault and a system call alike
  persistent,
};

// The codes of libtm's own aborts. POWER8 takes an odd one as persistent, and Linux uses 0xd0 up.
inline constexpr uint8_t kLockHeldCode = 0x70;
inline constexpr uint8_t kOutOfTurnCode = 0x72;
inline constexpr uint8_t kNeedsSoftwareCode = 0x75;

// From EAX after a failed xbegin.
Abort decode_tsx(uint32_t status);

// From the TEXASR register after a failed tbegin.
Abort decode_power8(uint64_t texasr);

}  // namespace libtm::core::htm
