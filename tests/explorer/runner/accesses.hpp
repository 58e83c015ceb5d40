// The explored library is compiled with -fsanitize=thread, but linked to the functions in
// accesses.cpp instead of the sanitizer's. So each of its accesses comes here first.
#pragma once

namespace explorer {

// Otherwise memory is sequentially consistent.
extern bool is_memory_weak;

}  // namespace explorer
