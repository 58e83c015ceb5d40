// The fortified longjmp refuses to change stacks.
#undef _FORTIFY_SOURCE

#include "fibers.hpp"

#include <sys/mman.h>
#include <ucontext.h>

#include <algorithm>
#include <csetjmp>
#include <vector>

#include "heap.hpp"
#include "library.hpp"

namespace explorer::fibers {
namespace {

constexpr size_t kStackBytes = size_t{256} << 10;

struct Fiber {
  jmp_buf registers;  // swapcontext would make a system call at each switch
  jmp_buf at_start;
  std::vector<char> thread_locals;
};

Fiber all[kMaxThreads + 1];
void (*fiber_body)(int);

void start(int fiber) {
  if (_setjmp(all[fiber].at_start) == 0) _longjmp(all[kMain].registers, 1);
  fiber_body(fiber);
}

// At fixed addresses like the heap, with a gap below each.
void* map_stack(int fiber) {
  void* wanted =
      reinterpret_cast<void*>(heap::kBase + heap::kBytes + (2 * fiber + 1) * kStackBytes);
  const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE;
  if (mmap(wanted, kStackBytes, PROT_READ | PROT_WRITE, flags, -1, 0) != wanted) {
    fail("cannot map a stack: %m");
  }
  return wanted;
}

void launch(int fiber) {
  ucontext_t context;
  getcontext(&context);
  context.uc_stack = {.ss_sp = map_stack(fiber), .ss_flags = 0, .ss_size = kStackBytes};
  makecontext(&context, reinterpret_cast<void (*)()>(start), 1, fiber);
  if (_setjmp(all[kMain].registers) == 0) setcontext(&context);
}

void save_thread_locals(Fiber& fiber) {
  const std::span<char> live = library::thread_locals();
  fiber.thread_locals.assign(live.begin(), live.end());
}

}  // namespace

void create(void (*body)(int fiber)) {
  fiber_body = body;
  for (int fiber = 0; fiber < kMaxThreads; ++fiber) launch(fiber);
}

void restart_all() {
  for (Fiber& fiber : all) {
    *fiber.registers = *fiber.at_start;
    save_thread_locals(fiber);
  }
}

void switch_between(int from, int to) {
  save_thread_locals(all[from]);
  std::copy(all[to].thread_locals.begin(), all[to].thread_locals.end(),
            library::thread_locals().begin());
  if (_setjmp(all[from].registers) == 0) _longjmp(all[to].registers, 1);
}

}  // namespace explorer::fibers
