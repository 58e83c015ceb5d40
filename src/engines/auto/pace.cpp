#include "engines/auto/pace.hpp"

#include <algorithm>

namespace libtm::core {
namespace {

// At this pace, a thread that waits out a lease does so in under one transaction of a thousand.
constexpr uint64_t kEarnedNs = 10'000;

// Attempts that overlap can take this much longer than they would alone, with the conflicts.
constexpr uint64_t kMostSlowdown = 8;

// A busy thread that shares its core is that much slower. But the others may be idle.
constexpr unsigned kMostSharers = 4;

// Enough for a busy thread to be preempted, or to wait for the leases of a few others.
constexpr uint64_t kMostCreditNs = 100'000'000;

// A newcomer must wait for the transaction that runs in the direct mode, which may be this long.
constexpr uint64_t kLongGapNs = 400'000;

constexpr uint64_t kShortestHoldNs = 5'000'000;
constexpr uint64_t kLongestHoldNs = 60'000'000'000;
constexpr uint64_t kHoldPerGap = 32;

// It overshoots, so that most calls leave the cache line shared.
void raise_to(std::atomic<uint64_t>& hold, uint64_t until) {
  if (hold.load(std::memory_order_relaxed) < until) {
    hold.store(until + kShortestHoldNs / 2, std::memory_order_relaxed);
  }
}

uint64_t left_of(uint64_t credit, uint64_t spent) {
  return std::min(credit - std::min(credit, spent), kMostCreditNs);
}

}  // namespace

void Holds::extend(uint64_t until, bool bars_direct) {
  raise_to(trials_, until);
  if (bars_direct) raise_to(direct_, until);
}

void Pace::sample(uint64_t now, uint64_t attempts, unsigned threads_per_cpu, Holds& holds) {
  const bool is_first = sampled_at_ == 0;
  const uint64_t gap = now - sampled_at_;
  const uint64_t inside = ended_at_ > sampled_at_ ? ended_at_ - sampled_at_ : 0;
  const uint64_t earned =
      kEarnedNs * std::clamp(threads_per_cpu, 1U, kMostSharers) * (attempts - attempts_);
  sampled_at_ = now;
  attempts_ = attempts;
  credit_ns_ = is_first ? 0 : left_of(credit_ns_ + earned, gap - inside + inside / kMostSlowdown);
  strict_credit_ns_ = is_first ? 0 : left_of(strict_credit_ns_ + earned, gap);
  if (credit_ns_ != 0) {
    if (credit_ns_ == kMostCreditNs) last_gap_ns_ = 0;
    return;
  }
  // One gap may be a pause of a busy thread. It takes two to tell when the next will come.
  const uint64_t hold = std::min(kHoldPerGap * std::min(gap, last_gap_ns_), kLongestHoldNs);
  holds.extend(now + kShortestHoldNs + hold, is_first || gap >= kLongGapNs);
  last_gap_ns_ = is_first ? 0 : gap;
}

}  // namespace libtm::core
