#pragma once

#include <tm/runtime.h>

#include <atomic>
#include <cstdint>

namespace libtm::core {

// The word that guards a stripe of memory: | committing: 1 | owner: 15 | version: 48 |
// An owned word compares above every version, so one comparison decides the common read.
class LockWord {
 public:
  static constexpr uint64_t kCommitting = uint64_t{1} << 63;  // the owner is in its commit
  static constexpr uint64_t kMaxVersion = (uint64_t{1} << TM_VERSION_BITS) - 1;

  constexpr explicit LockWord(uint64_t bits) : bits_(bits) {}

  // Acquire: pairs with publish().
  static LockWord at(uint64_t* stripe) {
    return LockWord(std::atomic_ref(*stripe).load(std::memory_order_acquire));
  }

  // Release: whoever sees the new word sees the data written under the lock.
  void publish(uint64_t* stripe) const {
    std::atomic_ref(*stripe).store(bits_, std::memory_order_release);
  }

  bool replace(uint64_t* stripe, LockWord desired) const {
    uint64_t expected = bits_;
    return std::atomic_ref(*stripe).compare_exchange_strong(expected, desired.bits_);
  }

  uint64_t bits() const { return bits_; }
  uint64_t version() const { return bits_ & kMaxVersion; }
  unsigned owner() const { return (bits_ & ~kCommitting) >> TM_VERSION_BITS; }  // 0: nobody
  bool is_owned() const { return bits_ > kMaxVersion; }
  bool is_committing() const { return (bits_ & kCommitting) != 0; }

  LockWord owned_by(unsigned owner) const {
    return LockWord(bits_ | uint64_t{owner} << TM_VERSION_BITS);
  }
  LockWord committing() const { return LockWord(bits_ | kCommitting); }
  LockWord released() const { return LockWord(version()); }

  bool operator==(const LockWord&) const = default;

 private:
  uint64_t bits_;
};

}  // namespace libtm::core
