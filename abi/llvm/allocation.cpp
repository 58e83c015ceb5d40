// What tm_malloc and tm_free do not cover.
#include <malloc.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>

#include "../shared/release.hpp"
#include "abi.hpp"

using namespace libtm::abi;

// For every form of the operator, which ignores the arguments that it does not have.
LLVM_API void* tm_llvm_new(void* (*allocate)(size_t, uintptr_t, uintptr_t), void (*release)(void*),
                           size_t size, uintptr_t second, uintptr_t third) {
  return allocate_undoably(size, release, [&] { return allocate(size, second, third); });
}

LLVM_API void tm_llvm_delete(void (*release)(void*), void* block) {
  if (block != nullptr) tm_destroy_on_commit(release, block);
}

LLVM_API void* tm_llvm_calloc(size_t count, size_t size) {
  return allocate_undoably(count * size, free, [&] { return calloc(count, size); });
}

LLVM_API void* tm_llvm_aligned_alloc(size_t alignment, size_t size) {
  return tm_malloc_aligned(size, alignment);
}

LLVM_API int tm_llvm_posix_memalign(void** result, size_t alignment, size_t size) {
  if (!std::has_single_bit(alignment) || alignment < sizeof(void*)) return EINVAL;
  void* const block = tm_malloc_aligned(size, alignment);
  if (block == nullptr) return ENOMEM;
  write(*result, block);
  return 0;
}

// The old block must stay as it is, for a rollback and for other attempts.
LLVM_API void* tm_llvm_realloc(void* old, size_t size) {
  if (old == nullptr) return tm_malloc(size);
  void* const block = size != 0 ? tm_malloc(size) : nullptr;
  if (block != nullptr) tm_read_bytes(block, old, std::min(size, malloc_usable_size(old)));
  if (block != nullptr || size == 0) tm_free(old);
  return block;
}
