#include "platform/sync/fence.hpp"

#include <linux/membarrier.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "platform/sync/wait.hpp"
#include "platform/time.hpp"
#include "platform/unnoticed.hpp"

namespace libtm::core {

bool enable_asymmetric_fence() {
  return syscall(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED, 0, 0) == 0;
}

bool heavy_fence() {
  const Unnoticed unnoticed;
  return syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0, 0) == 0;
}

// To take away access to a page, the kernel interrupts each CPU that runs the process, and that
// fences. Some CPUs need no interrupt for it, so this also waits for two ticks of the slowest
// timer, which is thousands of times as long as a store stays in a CPU's buffer.
void fence_without_membarrier() {
  constexpr uint64_t kTwoTicksNs = 20'000'000;
  const Unnoticed unnoticed;
  void* page = mmap(nullptr, 1, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (page != MAP_FAILED) {
    *static_cast<volatile char*>(page) = 1;
    munmap(page, 1);
  }
  for (const uint64_t end = now_ns() + kTwoTicksNs; now_ns() < end;) delay_ns(kTwoTicksNs);
}

}  // namespace libtm::core
