// One global lock: the baseline. Transactions run one at a time, in place.
#include "engines/engines.hpp"
#include "platform/mutex.hpp"
#include "runtime/direct.hpp"
#include "runtime/lifecycle.hpp"
#include "runtime/reclamation.hpp"
#include "runtime/turns.hpp"

namespace libtm::core {
namespace {

alignas(kCacheLine) constinit Mutex global_lock{"the global lock"};

void begin(Transaction& tx) {
  if ((needs_turn(tx) && !try_take_turn(tx)) || !global_lock.try_lock()) {
    step_outside(tx, [&] {
      take_turn_outside(tx);
      global_lock.lock();
    });
  }
  tx.use(kDirectAccess);
}

void commit(Transaction& tx) {
  commit_directly(tx);
  global_lock.unlock();
}

}  // namespace

constinit const Engine kLockEngine{
    .start = [] { attempts_may_overlap.store(false); },
    .begin = begin,
    .commit = commit,
    .rollback = [](Transaction& /*tx*/) { global_lock.unlock(); },
    .after_fork = [] { global_lock.reset(); },
    .runs_alone = true,
};

}  // namespace libtm::core
