#pragma once

#include <atomic>

#include "engines/auto/chooser.hpp"
#include "runtime/for_engines.hpp"

namespace libtm::core {

// Measures intervals of time from the threads' own counters. One thread at a time uses it.
class Meter {
 public:
  // Any thread may ask. Relaxed: a hint.
  bool is_due(uint64_t now) const { return now >= due_at_.load(std::memory_order_relaxed); }

  // False if the interval holds too little yet and goes on, which it does up to `longest_ns`.
  bool try_close_interval(uint64_t now, uint64_t longest_ns, Interval& interval);

  void open_interval(uint64_t now);

  // The open interval is not due before then.
  void postpone(uint64_t until) { due_at_.store(until, std::memory_order_relaxed); }

  // Any thread may say so. Relaxed: a hint.
  void note_ordered() { saw_ordered_.store(true, std::memory_order_relaxed); }

  // The same. Most calls leave the cache line shared.
  void note_site(const char* site) {
    const uint64_t bit = uint64_t{1} << (bits_of(site) * 0x9e3779b97f4a7c15 >> 58);
    if ((sites_.load(std::memory_order_relaxed) & bit) == 0) sites_.fetch_or(bit);
  }

 private:
  static constexpr uint64_t kShortestNs = 1'000'000;

  std::atomic<uint64_t> due_at_{0};
  std::atomic<bool> saw_ordered_{false};
  std::atomic<uint64_t> sites_{0};
  uint64_t opened_at_ = 0;
  uint64_t progress_at_opening_ = 0;
  uint64_t exclusive_at_opening_ = 0;
  Status status_at_opening_[kMaxThreads];
};

}  // namespace libtm::core
