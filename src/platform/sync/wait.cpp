#include "platform/sync/wait.hpp"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <ctime>
#include <utility>

#include "platform/cpu/cpu.hpp"
#include "platform/sync/crowding.hpp"
#include "platform/time.hpp"

namespace libtm::core {
namespace {

constexpr unsigned kSpins = 150;  // of about 20 ns
// Longer than waking an idle core takes on a busy hypervisor, or two threads that take turns would
// each fall asleep while the other wakes.
constexpr uint64_t kYieldingNs = 3'000'000;
constexpr uint64_t kFirstTimeoutNs = 2'000'000;
constexpr uint64_t kLongestTimeoutNs = 100'000'000;
constexpr uint64_t kShortestSleepNs = 50'000;

std::atomic<uint64_t> stall_ns{0};  // relaxed: only a hint

timespec to_timespec(uint64_t nanoseconds) {
  return {static_cast<time_t>(nanoseconds / 1'000'000'000),
          static_cast<long>(nanoseconds % 1'000'000'000)};
}

// Raw, so that it is no cancellation point; and the program's errno survives.
void futex(std::atomic<uint32_t>& word, int operation, uint32_t value, const timespec* timeout) {
  const int saved_errno = errno;
  syscall(SYS_futex, &word, operation, value, timeout, nullptr, FUTEX_BITSET_MATCH_ANY);
  errno = saved_errno;
}

}  // namespace

void Signal::wake(int threads) {
  uint32_t seen = word_.load();
  // Adding one disarms and counts the wake-up. Whoever loses this race leaves it to the winner.
  if ((seen & kArmed) != 0 && word_.compare_exchange_strong(seen, seen + 1)) {
    futex(word_, FUTEX_WAKE_PRIVATE, threads, nullptr);
  }
}

// Without yields, two threads that take turns would each fall asleep while the other wakes. A spin
// that outlasts a wake-up gets them running together again. It fails each time where they share a
// core, and so is then tried ever more seldom.
bool Waiter::spins_long(uint64_t now) {
  constexpr uint64_t kLongSpinNs = 100'000;
  constexpr unsigned kMostFailures = 8;
  struct Record {
    unsigned failures = 0;  // in a row
    unsigned waits_to_skip = 0;
  };
  [[gnu::tls_model("initial-exec")]] static constinit thread_local Record record;
  if (spins_ == kSpins) {
    if (record.waits_to_skip != 0) return --record.waits_to_skip, false;
    ++spins_;
    earlier_failures_ = std::exchange(record.failures, 0);  // unless the wait outlasts the spin
  }
  relax_cpu();
  if (now + kYieldingNs < yields_until_ns_ + kLongSpinNs) return true;
  record.failures = std::min(earlier_failures_ + 1, kMostFailures);
  record.waits_to_skip = (1U << record.failures) - 2;
  return false;
}

bool Waiter::pause() {
  if (hints_.expect == Expect::next && spins_ < kSpins) {
    ++spins_;
    relax_cpu();
    return false;
  }
  if (hints_.expect != Expect::late) {
    const uint64_t now = now_ns();
    if (yields_until_ns_ == 0) yields_until_ns_ = now + kYieldingNs;
    if (now < yields_until_ns_ && try_yield(now)) return false;
    if (hints_.expect == Expect::next && spins_long(now)) return false;
    hints_.expect = Expect::late;
  }
  if (armed_as_ == 0 || signal_.word_.load() != armed_as_) {
    armed_as_ = signal_.arm();
    fence_after_load();  // the caller's next look sees the change, or a fenced notifier sees this
    timeout_ns_ = hints_.fenced ? kLongestTimeoutNs : kFirstTimeoutNs;
    return false;
  }
  if (has_just_stalled()) return true;
  sleep();
  return false;
}

void Waiter::sleep() {
  const timespec timeout = to_timespec(timeout_ns_);
  futex(signal_.word_, FUTEX_WAIT_PRIVATE, armed_as_, &timeout);
  timeout_ns_ = std::min(2 * timeout_ns_, kLongestTimeoutNs);
  ++sleeps_;
}

bool Waiter::has_just_stalled() {
  const uint64_t patience = stall_ns.load(std::memory_order_relaxed);
  if (patience == 0) return false;
  const uint64_t progress = hints_.progress != nullptr ? hints_.progress->load() : 0;
  if (stalls_at_ns_ == 0 || progress != last_progress_) {
    last_progress_ = progress;
    stalls_at_ns_ = now_ns() + patience;
  } else if (now_ns() >= stalls_at_ns_) {
    stalls_at_ns_ = UINT64_MAX;
    return true;
  }
  return false;
}

void spin_while(const std::atomic<uint32_t>& word, uint32_t value) {
  // Relaxed: only a look.
  for (unsigned i = 0; i < kSpins && word.load(std::memory_order_relaxed) == value; ++i)
    relax_cpu();
}

void sleep_while(std::atomic<uint32_t>& word, uint32_t value, uint64_t deadline_ns) {
  const timespec deadline = to_timespec(deadline_ns);
  futex(word, FUTEX_WAIT_BITSET_PRIVATE, value, deadline_ns != kNoDeadline ? &deadline : nullptr);
}

void wake_sleeper_on(std::atomic<uint32_t>& word) { futex(word, FUTEX_WAKE_PRIVATE, 1, nullptr); }

void delay_ns(uint64_t nanoseconds) {
  if (nanoseconds >= kShortestSleepNs) {
    std::atomic<uint32_t> never_woken{0};
    const timespec timeout = to_timespec(nanoseconds);
    futex(never_woken, FUTEX_WAIT_PRIVATE, 0, &timeout);
    return;
  }
  for (const uint64_t end = now_ns() + nanoseconds; now_ns() < end;) relax_cpu();
}

void set_stall_seconds(double seconds) {
  stall_ns.store(static_cast<uint64_t>(seconds * 1e9), std::memory_order_relaxed);
}

}  // namespace libtm::core
