#include "counting_new.hpp"

#include <cstdlib>
#include <new>

long live_objects, live_arrays;

static void* allocate(long& count, size_t size) {
  if (size > (size_t{1} << 30)) throw std::bad_alloc();
  __atomic_add_fetch(&count, 1, __ATOMIC_RELAXED);
  return malloc(size);
}

static void release(long& count, void* block) {
  if (block != nullptr) __atomic_sub_fetch(&count, 1, __ATOMIC_RELAXED);
  free(block);
}

void* operator new(size_t size) { return allocate(live_objects, size); }
void* operator new[](size_t size) { return allocate(live_arrays, size); }
void operator delete(void* block) noexcept { release(live_objects, block); }
void operator delete[](void* block) noexcept { release(live_arrays, block); }
void operator delete(void* block, size_t /*size*/) noexcept { release(live_objects, block); }
void operator delete[](void* block, size_t /*size*/) noexcept { release(live_arrays, block); }
