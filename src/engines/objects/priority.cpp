#include "engines/objects/priority.hpp"

#include <algorithm>
#include <utility>

namespace libtm::core::priority {
namespace {

constexpr uint64_t kShortestNs = 100'000;

alignas(kCacheLine) constinit std::atomic<uint64_t> granted_until_ns{0};  // 0: to nobody

struct Request {
  uint64_t until_ns = 0;
  uint64_t length_ns = 0;
};

[[gnu::tls_model("initial-exec")]] constinit thread_local Request own;

// Returns with that one over, or expired and withdrawn.
void wait_out(uint64_t until) {
  for (uint64_t pause = 1000; granted_until_ns.load() == until; pause *= 2) {
    const uint64_t now = now_ns();
    if (now >= until) {
      granted_until_ns.compare_exchange_strong(until, 0);
      return;
    }
    delay_ns(std::min(pause, until - now));
  }
}

}  // namespace

void wait_or_claim(const Transaction& tx) {
  const bool is_starving = tx.conflicts >= settings.retry_limit && !needs_turn(tx);
  if (!is_starving) give_up();
  if (own.until_ns != 0 && now_ns() < own.until_ns) return;
  if (const uint64_t until = granted_until_ns.load()) wait_out(until);
  if (!is_starving) return;
  const uint64_t length = std::max(kShortestNs, 2 * own.length_ns);
  const Request request{now_ns() + length, length};
  if (uint64_t none = 0; granted_until_ns.compare_exchange_strong(none, request.until_ns))
    own = request;
}

void give_up() {
  if (own.until_ns == 0) [[likely]]
    return;
  uint64_t until = std::exchange(own, {}).until_ns;
  granted_until_ns.compare_exchange_strong(until, 0);
}

}  // namespace libtm::core::priority
