#pragma once

#include <algorithm>
#include <cstdint>

namespace libtm::core {

// How many transactions a hardware transaction may hold while it runs ahead of a barrier: specMax
// in Pedrero's thesis, algorithm 10. Unlike there it also grows back, and a thread that keeps
// failing at a depth of 1 waits, since each try can abort a thread that it is waiting for.
class Lookahead {
 public:
  uint64_t depth() const { return std::max<uint64_t>(std::min(wanted_, ceiling_), 1); }

  void reached_barrier(uint64_t wanted, uint64_t retries) {
    wanted_ = wanted;
    retries_ = retries_left_ = retries;
  }

  // Each of these two says whether to run ahead again.
  bool after_conflict() { return retries_left_-- != 0 || shrink(); }
  bool after_overflow() { return shrink(); }

  void committed_at_limit() {
    if (depth() < wanted_ && ++successes_ % kSuccessesToGrow == 0) ++ceiling_;
  }

 private:
  static constexpr uint64_t kSuccessesToGrow = 16;

  bool shrink() {
    if (depth() == 1) return false;
    ceiling_ = depth() - 1;
    retries_left_ = retries_;
    successes_ = 0;
    return true;
  }

  uint64_t wanted_ = 1;
  uint64_t ceiling_ = UINT64_MAX;
  uint64_t retries_ = 0;
  uint64_t retries_left_ = 0;
  uint64_t successes_ = 0;
};

}  // namespace libtm::core
