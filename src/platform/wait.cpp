#include "platform/wait.hpp"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <ctime>
#include <utility>

#include "platform/cpu.hpp"
#include "platform/time.hpp"

namespace libtm::core {
namespace {

// A spin is about 20 ns. With a core each, spin for about as long as a sleep and a wake-up cost.
constexpr unsigned kSpinsWithOwnCore = 2000;
constexpr unsigned kSpinsWhenCrowded = 150;
constexpr uint64_t kFirstTimeoutNs = 2'000'000;
constexpr uint64_t kLongestTimeoutNs = 100'000'000;
constexpr uint64_t kShortestSleepNs = 50'000;

// Relaxed throughout: both are only hints.
std::atomic<unsigned> spin_limit{kSpinsWithOwnCore};
std::atomic<uint64_t> stall_ns{0};

// The thread's waits in a row that a whole spin did not end. The awaited thread may be sharing this
// core, with another process on the rest; so spins get short, but for a trial now and then.
[[gnu::tls_model("initial-exec")]] constinit thread_local unsigned futile_spins = 0;

unsigned spin_budget() {
  constexpr unsigned kTolerated = 2;
  constexpr unsigned kWaitsPerTrial = 32;
  const bool is_futile = futile_spins > kTolerated && futile_spins % kWaitsPerTrial != 0;
  return is_futile ? kSpinsWhenCrowded : spin_limit.load(std::memory_order_relaxed);
}

timespec to_timespec(uint64_t nanoseconds) {
  return {static_cast<time_t>(nanoseconds / 1'000'000'000),
          static_cast<long>(nanoseconds % 1'000'000'000)};
}

// Raw, so that it is no cancellation point; and the program's errno survives.
void futex(std::atomic<uint32_t>& word, int operation, uint32_t value, const timespec* timeout) {
  const int saved_errno = errno;
  syscall(SYS_futex, &word, operation, value, timeout);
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

bool Waiter::pause() {
  if (hints_.soon) {
    if (spins_++ == 0) {
      spin_budget_ = spin_budget();
      futile_before_ = std::exchange(futile_spins, 0);  // stays 0 if the spin ends the wait
    }
    if (spins_ <= spin_budget_) {
      relax_cpu();
      return false;
    }
    futile_spins = futile_before_ + 1;
    hints_.soon = false;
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

void set_crowded(bool crowded) {
  spin_limit.store(crowded ? kSpinsWhenCrowded : kSpinsWithOwnCore, std::memory_order_relaxed);
}

}  // namespace libtm::core
