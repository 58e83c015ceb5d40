// Loads that the inline path has not served, stores, reductions and ranges.
#include "../shared/ranges.hpp"
#include "abi.hpp"

using namespace libtm::abi;
using namespace libtm::core;

namespace {

// Nobody else can reach the block that the attempt has just allocated, and a rollback frees it. A
// store may bypass only an engine that keeps no other copy of the bytes.
[[gnu::always_inline]] inline bool is_fresh(Transaction& tx, const void* address) {
  if (tx.actions.empty()) return false;
  const Action& latest = tx.actions.back();
  return bits_of(address) - bits_of(latest.argument) < latest.bytes &&
         latest.kind == Action::Kind::allocated && tx.detours == 0 && tx.access->writes_in_place;
}

template <size_t Size>
[[gnu::always_inline]] inline void store(void* address, uint64_t bits) {
  Transaction& tx = current();
  if (is_fresh(tx, address)) return static_cast<void>(memcpy(address, &bits, Size));
  tm_store(&tx, address, bits, Size);
}

template <size_t Size>
[[gnu::always_inline]] inline bool try_add(void* address, uint64_t operand, unsigned kind) {
  const unsigned sum = tm_reduction_kind(TM_ADD, TM_TYPE_UNSIGNED, Size);
  if (kind == sum) tm_reduce(tm_current, address, operand, sum);
  return kind == sum;
}

}  // namespace

#define LLVM_ACCESSES(size)                                   \
  LLVM_API uint64_t tm_llvm_load##size(const void* address) { \
    return tm_load(tm_current, address, size);                \
  }                                                           \
  LLVM_API void tm_llvm_store##size(void* address, uint64_t bits) { store<size>(address, bits); }

LLVM_ACCESSES(1)
LLVM_ACCESSES(2)
LLVM_ACCESSES(4)
LLVM_ACCESSES(8)

LLVM_API void tm_llvm_reduce(void* address, uint64_t operand, unsigned kind) {
  if (try_add<8>(address, operand, kind) || try_add<4>(address, operand, kind)) return;
  tm_reduce(tm_current, address, operand, kind);
}

LLVM_API void* tm_llvm_memmove(void* to, const void* from, size_t size) {
  if (is_fresh(current(), to) && bits_of(to) - bits_of(from) >= size) {
    tm_read_bytes(to, from, size);
  } else {
    move_bytes(static_cast<char*>(to), static_cast<const char*>(from), size);
  }
  return to;
}

LLVM_API void* tm_llvm_memset(void* to, int byte, size_t size) {
  if (is_fresh(current(), to)) return memset(to, byte, size);
  fill_bytes(static_cast<char*>(to), byte, size);
  return to;
}

// libc++ keeps the sorting of numbers out of line. `sort` is its function.
LLVM_API void tm_llvm_sort(char* first, char* end, void* less, void (*sort)(char*, char*, void*)) {
  const size_t size = end - first;
  auto* const copy = static_cast<char*>(tm_malloc(size));
  if (copy == nullptr) {
    tm_llvm_irrevocable("std::sort", "no memory for a copy");
    return sort(first, end, less);
  }
  tm_read_bytes(copy, first, size);
  sort(copy, copy + size, less);
  tm_write_bytes(first, copy, size);
  tm_free(copy);
}
