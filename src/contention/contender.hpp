// A transaction's state for its contention managers.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

#include "contention/manager.hpp"
#include "contention/policies.hpp"
#include "platform/random.hpp"

namespace libtm::core {

struct Strategy {
  ManagerPhases managers;
  uint64_t threshold;    // for the transition
  bool resets_on_abort;  // every attempt starts as a new transaction does
  uint64_t draw_range;   // randomized rounds' m
  Transition transition = by_locks;
};

// Rivals read it with relaxed loads: they have seen a lock that was taken after the birth was set,
// and any other stale value changes only who wins.
class Contender {
 public:
  // The engine's cheap tests. Under the default strategy both are false for a short transaction.
  bool needs_begin() const { return needs_begin_; }
  bool needs_took_lock(size_t locks) const { return locks >= next_milestone_; }

  // At the start of an attempt that follows `conflicts` lost in a row.
  void begin(const Strategy& strategy, unsigned conflicts, Random& random);

  // After the attempt has taken its `locks`th lock.
  void took_lock(const Strategy& strategy, size_t locks, Random& random);

  // For an engine that has work of its own at every begin.
  void insist_on_begin() { needs_begin_ = true; }

  const Manager& manager() const { return *manager_; }
  Credentials credentials(unsigned number) const;
  bool is_waiting() const { return is_waiting_.load(); }
  void start_waiting() { is_waiting_.store(true); }
  // Release, for want of a cheaper store: an enemy that still sees the wait only retries.
  void stop_waiting() { is_waiting_.store(false, std::memory_order_release); }

 private:
  unsigned next_phase(const Strategy& strategy, size_t locks) const;
  void enter_phase(const Strategy& strategy, unsigned phase, Random& random);

  bool needs_begin_ = true;
  std::atomic<bool> is_waiting_{false};
  unsigned phase_ = 0;
  unsigned conflicts_ = 0;  // since the last reset
  size_t next_milestone_ = 0;
  const Manager* manager_ = nullptr;
  std::atomic<uint64_t> birth_{Credentials::kNone};
  std::atomic<uint64_t> work_{0};
  std::atomic<uint64_t> draw_{Credentials::kNone};
};

}  // namespace libtm::core
