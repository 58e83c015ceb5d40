#pragma once

#include <atomic>

#include "platform/sync/wait.hpp"

namespace libtm::core {

// A running thread may overtake sleepers, which avoids a context switch per hand-over. A thread
// that has been overtaken often claims the next turn, so none starves.
class Mutex {
 public:
  // `name` completes "waiting for ..." in the stall message.
  constexpr explicit Mutex(const char* name) : name_(name) {}

  // Relaxed: the heir is only about fairness.
  bool try_lock() { return !has_heir_.load(std::memory_order_relaxed) && grab(); }

  bool is_locked() const { return locked_.load(); }

  void lock() {
    if (!try_lock()) [[unlikely]]
      lock_slowly();
  }

  void unlock() {
    locked_.store(false, std::memory_order_release);  // pairs with grab()
    if (has_heir_.load(std::memory_order_relaxed)) [[unlikely]] {
      released_.notify_all();
    } else {
      released_.notify_one();
    }
  }

  // In the child of a fork, where the holder and the waiters are gone.
  void reset() {
    has_heir_.store(false);
    locked_.store(false);
  }

 private:
  bool grab() { return !locked_.exchange(true, std::memory_order_acquire); }
  void lock_slowly();

  std::atomic<bool> locked_{false};
  std::atomic<bool> has_heir_{false};
  Signal released_;
  const char* name_;
};

}  // namespace libtm::core
