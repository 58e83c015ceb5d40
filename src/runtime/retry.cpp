#include "runtime/retry.hpp"

#include <sched.h>

#include <utility>

#include "contention/backoff.hpp"
#include "platform/message.hpp"
#include "platform/topology.hpp"
#include "runtime/registry.hpp"
#include "runtime/turns.hpp"

namespace libtm::core {
namespace {

// By then the winner is probably asleep or preempted, and retrying would only keep it from running.
constexpr unsigned kConflictsBeforeWaiting = 3;

void wait_for_end_of(const Rival& rival) {
  Presence& presence = rival.tx->presence;
  const auto has_ended = [&] {
    if (!presence.status().continues(rival.attempt)) return true;
    presence.evict_if_parked();
    return false;
  };
  wait_until(presence.changed, has_ended, [&] {
    warn(
        "stalled waiting for thread %d, which holds a lock; a thread must not block inside a "
        "transaction",
        rival.tx->system_id.load());
  });
}

}  // namespace

void pause_before_retry(Transaction& tx, Cause cause) {
  const Rival winner = std::exchange(tx.winner, {});
  if (cause == Cause::restart) {
    if (tx.sequencer != nullptr) tx.sequencer->restarted(tx.ticket);
    // The program may be polling for a commit by a thread that needs this core.
    if (registry.registered() > allowed_cpus()) sched_yield();
  } else if (needs_turn(tx)) {
    // One stale read is bad luck. Anything more, and running ahead is not paying.
    if (cause != Cause::read_conflict || tx.conflicts > 1) take_turn_outside(tx);
  } else if (winner.tx != nullptr && tx.conflicts >= kConflictsBeforeWaiting) {
    wait_for_end_of(winner);
  } else if (cause == Cause::write_conflict || cause == Cause::killed) {
    if (tx.sequencer == nullptr) delay_ns(backoff_ns(tx.conflicts, tx.random));
  }
}

}  // namespace libtm::core
