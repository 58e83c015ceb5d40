// The steps of a replayed schedule, with their places in the source.
#pragma once

#include <cstdint>

namespace explorer::trace {

extern bool is_on;

void append(const char* what, const void* address, uint64_t value, const void* caller);

inline void add(const char* what, const void* address, uint64_t value, const void* caller) {
  if (is_on) [[unlikely]]
    append(what, address, value, caller);
}

void print();

}  // namespace explorer::trace
