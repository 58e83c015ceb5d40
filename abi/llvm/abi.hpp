// What code that the plug-in has instrumented calls. compiler/library.cpp has the same names. All
// of it runs inside a transaction.
#pragma once

#include <tm/access.h>

#include <bit>
#include <cstdint>
#include <type_traits>

#include "api/foreign.hpp"

#define LLVM_API extern "C" [[gnu::visibility("default")]]

// `place` is a file and line, and `reason` what is there.
LLVM_API void tm_llvm_irrevocable(const char* place, const char* reason);

// The function's clone; or the function, in a transaction that is now irrevocable.
LLVM_API void* tm_llvm_clone_of(void* function, const char* place);

LLVM_API void* tm_llvm_memmove(void* to, const void* from, size_t size);
LLVM_API void* tm_llvm_memset(void* to, int byte, size_t size);

namespace libtm::abi {

inline core::Transaction& current() { return core::Transaction::from(tm_current); }

template <class T>
[[gnu::always_inline]] inline T read(const T& location) {
  const uint64_t bits = tm_load(tm_current, &location, sizeof location);
  T value;
  __builtin_memcpy(&value, &bits, sizeof value);
  return value;
}

template <class T>
inline void write(T& location, std::type_identity_t<T> value) {
  tm_store(tm_current, &location, tm_bits_at(&value, sizeof value), sizeof value);
}

}  // namespace libtm::abi
