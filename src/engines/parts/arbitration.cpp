#include "engines/parts/arbitration.hpp"

#include <algorithm>

namespace libtm::core {
namespace {

Strategy strategy() {
  return {settings.managers, settings.manager_threshold, settings.managers_reset,
          std::max<uint64_t>(allowed_cpus(), registry.registered()), settings.transition};
}

}  // namespace

Decision consult_manager(Transaction& tx, const Transaction& owner, uint64_t pauses) {
  const Contender& self = tx.shared.contender;
  const Conflict conflict{self.credentials(tx.number),
                          owner.shared.contender.credentials(owner.number), pauses};
  return self.manager().decide(conflict, tx.random);
}

void begin_contending(Transaction& tx) {
  tx.shared.contender.begin(strategy(), tx.conflicts, tx.random);
}

void note_lock_taken(Transaction& tx, size_t locks) {
  tx.shared.contender.took_lock(strategy(), locks, tx.random);
}

void arbitrate(Transaction& tx, uint64_t* stripe, LockWord seen) {
  arbitrate_with(tx, registry.by_number(seen.owner()), stripe,
                 [&] { return LockWord::at(stripe) != seen; });
}

}  // namespace libtm::core
