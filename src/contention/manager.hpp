// Who gives way when a transaction meets a lock that another holds. Consulted only on a conflict.
#pragma once

#include <atomic>
#include <cstdint>

namespace libtm::core {

// What a transaction shows to its rivals. Relaxed: a stale value changes only who wins.
struct Contender {
  static constexpr uint64_t kShort = UINT64_MAX;

  // When the transaction first grew long. It is kept across rollbacks, so the oldest wins in the
  // end.
  std::atomic<uint64_t> long_since{kShort};

  void grew_long();
  void finished() { long_since.store(kShort, std::memory_order_relaxed); }
};

enum class Verdict { abort_self, abort_owner, wait };

// SwissTM's two phases: a short transaction is passive, and long ones are greedy.
Verdict arbitrate(const Contender& self, const Contender& owner);

}  // namespace libtm::core
