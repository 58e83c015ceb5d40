#include "platform/sync/crowding.hpp"

#include <sched.h>
#include <sys/resource.h>

#include <atomic>
#include <utility>

#include "platform/time.hpp"

namespace libtm::core {
namespace {

constinit std::atomic<uint64_t> no_yields_until{0};  // relaxed: only a hint

// Since the last call. A hypervisor that takes the whole core away causes no switch.
bool has_been_switched_out() {
  [[gnu::tls_model("initial-exec")]] static constinit thread_local long switches = 0;
  rusage usage{};
  getrusage(RUSAGE_THREAD, &usage);
  return std::exchange(switches, usage.ru_nivcsw) != usage.ru_nivcsw;
}

}  // namespace

bool try_yield(uint64_t now) {
  constexpr uint64_t kSlowYieldNs = 500'000;
  constexpr unsigned kQuickYieldsToForgive = 32;
  constexpr uint64_t kRestPerSlowNs = 16;
  [[gnu::tls_model("initial-exec")]] static constinit thread_local unsigned suspicion = 0;
  if (now < no_yields_until.load(std::memory_order_relaxed)) return false;
  sched_yield();
  const uint64_t taken = now_ns() - now;
  if (taken < kSlowYieldNs) {
    if (suspicion != 0) --suspicion;
  } else if (has_been_switched_out() && std::exchange(suspicion, kQuickYieldsToForgive) != 0) {
    no_yields_until.store(now + kRestPerSlowNs * taken, std::memory_order_relaxed);
  }
  return true;
}

}  // namespace libtm::core
