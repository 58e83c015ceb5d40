#include "engines/auto/lease.hpp"

#include "engines/auto/switchboard.hpp"
#include "platform/time.hpp"

namespace libtm::core {
namespace {

constexpr uint64_t kPauseNs = 100'000;
constexpr uint64_t kPollNs = 4'000;
constexpr unsigned kPollsBeforeTakeover = 6;  // outlasts a page fault between two transactions

bool is_idle(const Transaction& holder, unsigned polls) {
  const Status before = holder.shared.status();
  for (; polls > 0; --polls) {
    delay_ns(kPollNs);
    if (holder.shared.has_been_active_since(before)) return false;
  }
  return true;
}

}  // namespace

// Threads that wait for each other's commits pass the lease back and forth, and soon.
void Lease::pause() {
  if (!was_cut_short_.exchange(false)) return delay_ns(kPauseNs);
  const uint64_t until = now_ns() + kPauseNs;
  wait_until(
      cut_, [&] { return ends_at_.load() == 0 || now_ns() >= until; }, [] {});
}

void Lease::wait_out(const Transaction& tx) {
  // A new holder looks idle while it is still opening the gate.
  if (now_ns() + kLengthNs < ends_at_.load() + kPauseNs) pause();
  for (unsigned polls = 1; switchboard.mode() == Mode::serial; polls = kPollsBeforeTakeover) {
    const Transaction* holder = switchboard.holder();
    if (holder == nullptr || holder == &tx || !registry.has(*holder)) return;
    if (now_ns() >= ends_at_.load() || is_idle(*holder, polls)) return;
    pause();
  }
}

}  // namespace libtm::core
