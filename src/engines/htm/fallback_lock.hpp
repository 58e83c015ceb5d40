#pragma once

#include <cstdint>

#include "engines/htm/choice.hpp"
#include "platform/cpu/cpu.hpp"
#include "platform/htm/ordering.hpp"
#include "platform/sanitizers.hpp"
#include "platform/sync/mutex.hpp"

namespace libtm::core::htm {

// A word on a line of its own, which hardware transactions read and software changes.
struct alignas(kPadding) SubscribedWord {
  uint64_t peek() const { return load_shared(&value, sizeof value); }

  // When it returns, every transaction that has read the word has committed or will abort.
  void raise() {
    __atomic_fetch_add(&value, 1, __ATOMIC_SEQ_CST);
    fence_after_load();
    hardware->note_untracked_store(&value);
  }

  // Release: pairs with a transaction's load.
  void lower() { __atomic_fetch_sub(&value, 1, __ATOMIC_RELEASE); }

  uint64_t value = 0;
};

// Keeps hardware transactions away from software that writes in place, and from a rollback-only
// transaction, whose reads nothing else protects. Only one of those two runs at a time.
class FallbackLock {
 public:
  // Aborts every hardware transaction, and lets none start.
  void lock() {
    mutex_.lock();
    if (hardware != nullptr) held_.raise();
    show_start();
  }

  void unlock() {
    show_end();
    if (hardware != nullptr) held_.lower();
    mutex_.unlock();
  }

  // Lets hardware transactions run but not commit, so the next ones in an order still overlap.
  void forbid_commits() {
    mutex_.lock();
    no_commits_.raise();
  }

  void allow_commits() {
    no_commits_.lower();
    mutex_.unlock();
  }

  // Inside a hardware transaction or the lock. Any other build runs no hardware engine under
  // ThreadSanitizer.
  void show_start() {
    if (kBuiltWithTsan && is_on_real_hardware()) show_section_start(&held_);
  }
  void show_end() {
    if (kBuiltWithTsan && is_on_real_hardware()) show_section_end(&held_);
  }

  bool is_held() const { return held_.peek() != 0; }
  bool forbids_commits() const { return no_commits_.peek() != 0; }

  // Queueing, rather than watching for a gap, cannot starve.
  void wait_for_holder() {
    mutex_.lock();
    mutex_.unlock();
  }

  const uint64_t* word_for_begin() const { return &held_.value; }
  const uint64_t* word_for_commit() const { return &no_commits_.value; }

  // The survivor holds the lock only if it is irrevocable, and then unlocks it later.
  void reset_after_fork() {
    mutex_.reset();
    if (hardware != nullptr) hardware->reset_after_fork();
  }

 private:
  SubscribedWord held_;
  SubscribedWord no_commits_;
  Mutex mutex_{"the fallback lock of hardware transactions"};
};

extern constinit FallbackLock fallback_lock;

}  // namespace libtm::core::htm
