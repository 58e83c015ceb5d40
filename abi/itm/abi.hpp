// The numbers of GCC's transactional memory ABI, as the libitm manual and GCC's output give them.
#pragma once

#include <cstdint>

#define ITM_API extern "C" [[gnu::visibility("default")]]

// Another exported name for a function of the same file.
#define ITM_ALIAS(name, target) ITM_API [[gnu::alias(#target)]] decltype(target) name;

namespace libtm::itm {

// What the compiler says of a transaction's code. The last two cover only the block itself, not
// the functions that it calls.
enum Property : uint32_t {
  kHasInstrumentedPath = 0x1,
  kHasUninstrumentedPath = 0x2,
  kGoesIrrevocable = 0x40,
  kHasOnlyUndoLogging = 0x400,
  kNeverCancels = 0x8,
  kOnlyReads = 0x4000,
};

// What _ITM_beginTransaction tells that code to do.
enum Instruction : uint32_t {
  kRunInstrumented = 0x1,
  kRunUninstrumented = 0x2,
  kSaveLocals = 0x4,
  kRestoreLocals = 0x8,
  kSkipBlock = 0x10,
};

enum AbortReason : int { kCancel = 0x1, kOuter = 0x10 };
enum Execution : int { kOutside, kRetryable, kIrrevocable };

inline constexpr int kSerialIrrevocableMode = 0;
inline constexpr int kAbiVersion = 90;
inline constexpr uint64_t kNoTransactionId = 1;

}  // namespace libtm::itm
