#include "runtime/retry.hpp"

#include <sched.h>

#include <utility>

#include "contention/backoff.hpp"
#include "platform/topology.hpp"
#include "runtime/rivals.hpp"
#include "runtime/settings.hpp"
#include "runtime/turns.hpp"

namespace libtm::core {

void pause_before_retry(Transaction& tx, Cause cause) {
  Rival winner = std::exchange(tx.winner, {});
  if (cause == Cause::killed && winner.tx == nullptr) winner = killer_of(tx);
  const Backoff backoff = tx.engine->waits_for_winners ? Backoff::wait_winner : settings.backoff;
  if (cause == Cause::restart) {
    if (tx.sequencer != nullptr) tx.sequencer->restarted(tx.ticket);
    // The program may be polling for a commit by a thread that needs this core.
    if (registry.registered() > allowed_cpus()) sched_yield();
  } else if (needs_turn(tx)) {
    // One stale read is bad luck. Anything more, and running ahead is not paying.
    if (cause != Cause::read_conflict || tx.conflicts > 1) take_turn_outside(tx);
  } else if (winner.tx != nullptr && waits_for_winner(backoff, tx.conflicts)) {
    outwait(winner, [] { return false; });
  } else if ((cause == Cause::write_conflict || cause == Cause::killed) &&
             tx.sequencer == nullptr) {
    if (const uint64_t pause = backoff_ns(backoff, tx.conflicts, tx.random)) delay_ns(pause);
  }
}

}  // namespace libtm::core
