// The serial mode's lease: how long its holder may keep the other threads waiting.
#pragma once

#include <atomic>

#include "runtime/for_engines.hpp"

namespace libtm::core {

class Lease {
 public:
  void renew(uint64_t now) { was_cut_short_.store(ends_at_.exchange(now + kLengthNs) == 0); }
  void cut_short() {
    ends_at_.store(0);
    cut_.notify_all();
  }

  // Away from the gate: until the lease ends, its holder goes idle, or the mode changes.
  void wait_out(const Transaction& tx);

 private:
  static constexpr uint64_t kLengthNs = 8'000'000;  // repays moving the data between caches

  void pause();

  std::atomic<uint64_t> ends_at_{0};
  std::atomic<bool> was_cut_short_{false};  // the one before
  Signal cut_;
};

}  // namespace libtm::core
