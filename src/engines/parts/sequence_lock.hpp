#pragma once

#include <atomic>
#include <cstdint>

#include "platform/cpu/cpu.hpp"
#include "platform/sync/wait.hpp"
#include "platform/text/message.hpp"

namespace libtm::core {

// A counter that is odd while a commit is writing. Readers sample it around their loads.
class SequenceLock {
 public:
  // Acquire: pairs with end_write(). After load_shared(), an unchanged value means that the load
  // saw no part of a later commit.
  uint64_t sample() const { return sequence_.load(std::memory_order_acquire); }

  // For inline code, which samples it in the same way.
  const void* word() const { return &sequence_; }

  uint64_t wait_until_even() {
    const uint64_t sequence = sample();
    return sequence % 2 == 0 ? sequence : wait_slowly();
  }

  // For a caller that has excluded other writers. Relaxed: its stores of data are releases.
  void begin_write() { sequence_.store(sample() + 1, std::memory_order_relaxed); }

  // Takes the lock if no commit has begun since the even value `seen`.
  bool try_begin_write(uint64_t seen) { return sequence_.compare_exchange_strong(seen, seen + 1); }

  void end_write() {
    sequence_.store(sample() + 1, std::memory_order_release);
    written_.notify_all();
  }

 private:
  [[gnu::noinline]] uint64_t wait_slowly() {
    uint64_t sequence = 0;
    wait_until(
        written_, [&] { return (sequence = sample()) % 2 == 0; },
        [] { warn("stalled waiting for a commit to finish; look for a thread that is stopped"); },
        {.progress = &sequence_});
    return sequence;
  }

  std::atomic<uint64_t> sequence_{0};
  Signal written_;
};

}  // namespace libtm::core
