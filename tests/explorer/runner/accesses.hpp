// The explored library is compiled with -fsanitize=thread, but linked to the functions in
// accesses.cpp instead of the sanitizer's. So each of its accesses comes here first.
#pragma once

namespace explorer {

enum class MemoryModel { sc, tso, weak };
inline constexpr const char* kMemoryModelNames[] = {"sc", "tso", "weak"};

extern MemoryModel memory_model;

}  // namespace explorer
