#include "engines/auto/admission.hpp"

#include <algorithm>

#include "platform/topology.hpp"
#include "platform/wait.hpp"
#include "runtime/registry.hpp"

namespace libtm::core {
namespace {

// Doubling, so that a thread is needlessly away for no longer than it was rightly away.
constexpr uint64_t kFirstNapNs = 200'000;
constexpr uint64_t kLongestNapNs = 25'000'000;

}  // namespace

bool is_overbooked(const Transaction& tx) {
  if (registry.registered() <= allowed_cpus()) return false;
  const auto is_rival = [&](const Transaction* other) {
    return other != &tx && other->presence.status().is_inside();
  };
  return std::ranges::count_if(registry.all(), is_rival) >= allowed_cpus();
}

void sit_out(Transaction& tx) {
  tx.counters[Event::auto_threads_held_back].add();
  for (uint64_t nap = kFirstNapNs; nap <= kLongestNapNs; nap *= 2) {
    delay_ns(nap);
    if (!is_overbooked(tx)) return;
  }
}

}  // namespace libtm::core
