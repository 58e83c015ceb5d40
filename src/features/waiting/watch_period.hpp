// The time during which commits look for watchers: from a retry until nobody has waited for a
// while. Outside it, waiting costs a commit nothing.
//
// It starts beside running attempts, which do not note what they change. Until the last of those
// has ended a watch may miss a commit, so waiters poll.
#pragma once

#include <atomic>
#include <cstdint>

#include "platform/cpu/cpu.hpp"

namespace libtm::core {

class WatchPeriod {
 public:
  bool is_on() const { return epoch_.load() != kOff; }

  // Away from the gate. Starting fails without memory, and ending while a thread watches.
  void try_start();
  void try_end();

  // Whether an attempt from before the start may still be running.
  bool has_earlier_attempts() const {
    const uint64_t epoch = epoch_.load();
    return epoch != kOff && passed_epoch_.load() != epoch;
  }
  // Away from the gate: brings that up to date.
  void check_earlier_attempts();
  // How long a waiter may sleep while it is true.
  uint64_t polling_interval_ns() const;

  // A watcher keeps the period from ending. False if it is over.
  bool try_join();
  void leave();
  bool has_watchers() const { return watchers_.load() > 0; }
  bool is_due_to_end() const;

  void after_fork();

 private:
  static constexpr uint64_t kOff = 0;
  static constexpr uint64_t kStarting = UINT64_MAX;
  static constexpr int kNoneMayJoin = -1;

  bool try_turn_on();
  bool try_turn_off();

  std::atomic<uint64_t> epoch_{kOff};  // the gate's, from which on attempts note their changes
  std::atomic<uint64_t> passed_epoch_{kOff};
  std::atomic<uint64_t> started_at_ns_{0};
  alignas(kCacheLine) std::atomic<int> watchers_{kNoneMayJoin};
  std::atomic<uint64_t> needed_at_ns_{0};  // relaxed: a hint
};

extern constinit WatchPeriod watch_period;

}  // namespace libtm::core
