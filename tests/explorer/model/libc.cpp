// The C library as the explored library sees it, which binds to these since it is linked with
// -Bsymbolic.
#include <malloc.h>
#include <pthread.h>
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <cstring>

#include "events.hpp"

extern "C" {

void* malloc(size_t bytes) noexcept { return explorer::allocate(bytes, alignof(max_align_t)); }
void* calloc(size_t count, size_t size) noexcept { return explorer::allocate(count * size, 64); }
void* aligned_alloc(size_t alignment, size_t bytes) noexcept {
  return explorer::allocate(bytes, alignment);
}

void free(void* block) noexcept {
  if (block != nullptr) explorer::deallocate(block);
}

void* realloc(void* block, size_t bytes) noexcept {
  void* moved = malloc(bytes);
  if (block == nullptr) return moved;
  memcpy(moved, block, std::min(explorer::size_of(block), bytes));
  explorer::deallocate(block);
  return moved;
}

// A program's block counts as huge, so that every TM_FREE fills a batch and tries to reclaim.
size_t malloc_usable_size(void* block) noexcept {
  return explorer::is_shared(block) ? size_t{1} << 30 : explorer::size_of(block);
}

// The explorer gives every engine the same base settings, and some have no use for them.
ssize_t write(int file, const void* text, size_t length) {
  constexpr char kUnused[] = " has no effect on the ";
  const bool is_about_unused_setting = memmem(text, length, kUnused, sizeof kUnused - 1) != nullptr;
  return is_about_unused_setting ? static_cast<long>(length)
                                 : syscall(SYS_write, file, text, length);
}

int gettid() noexcept { return explorer::current_thread(); }

int sched_yield() noexcept {
  explorer::yield();
  return 0;
}

// Eight CPUs, so that a schedule replays on any machine.
int sched_getaffinity(int /*thread*/, size_t bytes, cpu_set_t* mask) noexcept {
  CPU_ZERO_S(bytes, mask);
  for (int cpu = 0; cpu < 8; ++cpu) CPU_SET_S(cpu, bytes, mask);
  return 0;
}

int pthread_once(pthread_once_t* state, void (*function)()) {
  enum { kFresh, kRunning, kDone };
  if (*state == kFresh) {
    *state = kRunning;
    function();
    *state = kDone;
  }
  while (*state != kDone) explorer::yield();
  return 0;
}
}
