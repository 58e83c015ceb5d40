// Finds the addresses through which transactions that may run side by side depend on each other.
#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "batch.hpp"

namespace libtm::trace {

// The counts are of transactions.
struct Conflict {
  uint64_t address = 0;
  uint64_t reads = 0;       // read it just after another had changed it
  uint64_t overwrites = 0;  // changed it just after another, other than by the same reduction
  uint64_t reruns = 0;      // of those two kinds, ran more than once
};

class Conflicts {
 public:
  // A transaction may run beside the `window` before it. `runs` says how often each ran.
  void add(const Batch& batch, const std::vector<uint32_t>& runs, size_t window);

  // The worst first.
  std::vector<Conflict> worst(size_t count) const;

 private:
  std::unordered_map<uint64_t, Conflict> by_address_;
};

}  // namespace libtm::trace
