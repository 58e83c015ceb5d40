#include "engines/auto/admission.hpp"

#include <algorithm>

#include "platform/topology.hpp"
#include "platform/wait.hpp"
#include "runtime/registry.hpp"

namespace libtm::core {
namespace {

// Doubling, so that a thread is needlessly away for no longer than it was rightly away.
constexpr uint64_t kFirstNapNs = 200'000;
constexpr uint64_t kLongestNapNs = 6'400'000;
constexpr unsigned kMostNaps = 32;

}  // namespace

bool is_overbooked(const Transaction& tx) {
  if (registry.registered() <= allowed_cpus()) return false;
  // A parked thread uses no core, and may be waiting for this one.
  const auto is_rival = [&](const Transaction* other) {
    return other != &tx && other->presence.status().activity() == Activity::running;
  };
  return std::ranges::count_if(registry.all(), is_rival) >= allowed_cpus();
}

void sit_out(Transaction& tx, bool (*is_still_right)(const Transaction&)) {
  tx.counters[Event::auto_threads_held_back].add();
  uint64_t nap = kFirstNapNs;
  for (unsigned naps = 0; naps < kMostNaps; ++naps, nap = std::min(2 * nap, kLongestNapNs)) {
    delay_ns(nap);
    if (!is_still_right(tx)) return;
  }
}

}  // namespace libtm::core
