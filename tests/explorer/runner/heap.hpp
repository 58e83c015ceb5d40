// The explored library's memory. It lies at a fixed address, so that hashes are the same in every
// run, and nothing is reused within a schedule, so that every use after free is seen.
#pragma once

#include <cstddef>
#include <cstdint>

namespace explorer::heap {

inline constexpr uintptr_t kBase = uintptr_t{1} << 36;
inline constexpr size_t kBytes = size_t{64} << 20;
inline constexpr size_t kGranule = 16;

enum class Use : uint8_t { runtime, shared, freed };
extern Use uses[kBytes / kGranule];

inline Use use_of(const void* address) {
  const uintptr_t offset = reinterpret_cast<uintptr_t>(address) - kBase;
  return offset < kBytes ? uses[offset / kGranule] : Use::runtime;
}

// 0 if it is in none.
char cell_at(const void* address);

void map();

// What is allocated by now outlives every schedule. Returns its extent from kBase.
size_t keep_allocations();
void forget_schedule();

}  // namespace explorer::heap
