#pragma once

#include <algorithm>
#include <cstdint>

#include "platform/htm/abort.hpp"

namespace libtm::core::htm {

// Decides, from the cause of each abort, when a transaction gives up on the hardware.
class Retries {
 public:
  // Aborts by the lock's holder have a budget of their own. If they counted as conflicts, one
  // fallback would drive the others to the lock in turn: the lemming effect.
  static constexpr int64_t kLockAborts = 32;

  constexpr explicit Retries(uint64_t retries = 0) : tries_(static_cast<int64_t>(retries) + 1) {}

  bool wants_hardware() const { return tries_ > 0 && lock_aborts_ < kLockAborts; }

  // `next_is_roomier`: the next attempt can be rollback-only, and this one was not.
  void note(Abort why, bool next_is_roomier = false) {
    switch (why) {
      case Abort::none:
      case Abort::out_of_turn:  // the next attempt waits for its turn first
        break;
      case Abort::lock_held:
        ++lock_aborts_;
        break;
      case Abort::conflict:
      case Abort::transient:
        --tries_;
        break;
      case Abort::unexplained:  // once may be an interrupt; twice is a system call or a page fault
        tries_ = std::min<int64_t>(tries_ - 1, 1);
        break;
      case Abort::capacity:
        if (!next_is_roomier) tries_ = 0;
        break;
      case Abort::needs_software:
      case Abort::persistent:
        tries_ = 0;
        break;
    }
  }

 private:
  int64_t tries_;
  int64_t lock_aborts_ = 0;
};

}  // namespace libtm::core::htm
