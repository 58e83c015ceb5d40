// Freed blocks that some attempt was slow to let go of. Any thread frees them once it has.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

#include "platform/cpu/cpu.hpp"
#include "platform/sync/mutex.hpp"
#include "runtime/descriptor/records.hpp"

namespace libtm::core {

// Puts a list in front of a stack's.
void push_retirees(std::atomic<tm_retiree*>& stack, tm_retiree* first);

// While one lives, the thread has retirees in hand that are on no list.
class HoldingRetirees {
 public:
  HoldingRetirees();
  HoldingRetirees(const HoldingRetirees&) = delete;
  HoldingRetirees& operator=(const HoldingRetirees&) = delete;
  ~HoldingRetirees();

  static void wait_for_others();
  static void after_fork();
};

// It leaves the retirees to the next.
void free_blocks(Batch& batch);

// Outside a transaction, since destructors may run their own. False if there were none.
bool destroy_unreachable();

class alignas(kCacheLine) Backlog {
 public:
  // In bytes. Past it, threads that free wait.
  static size_t limit();

  // Relaxed: a hint.
  size_t bytes() const { return bytes_.load(std::memory_order_relaxed); }

  // Takes the batch's blocks. False if there is no memory.
  bool try_adopt(Batch& batch);

  void free_what_has_passed();

  // For a caller that knows the epoch to have passed.
  void free_up_to(uint64_t epoch);

  void after_fork();

 private:
  uint64_t oldest_epoch();

  std::atomic<size_t> bytes_{0};
  Mutex mutex_{"the backlog of freed blocks"};
  Batch* first_ = nullptr;  // nearly in the order of their epochs
  Batch* last_ = nullptr;
};

extern constinit Backlog backlog;

}  // namespace libtm::core
