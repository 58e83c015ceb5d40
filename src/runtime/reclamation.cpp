#include "runtime/reclamation.hpp"

#include <cstdlib>

#include "runtime/gate.hpp"
#include "runtime/registry.hpp"

namespace libtm::core {

constinit std::atomic<bool> attempts_may_overlap{true};

void retire(Transaction& tx, void* block) {
  if (!tx.limbo.try_add(block)) {
    gate.quiesce();
    free(block);
  } else if (tx.limbo.is_due()) {
    tx.limbo.collect(tx.presence);
  }
}

bool nobody_can_read_unlinked() {
  if (!attempts_may_overlap.load()) return true;
  if (registry.has_company()) return false;
  full_fence();  // a thread that registers after the next look sees the unlink
  return !registry.has_company();
}

}  // namespace libtm::core
