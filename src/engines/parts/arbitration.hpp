// Runs the contention managers that TM_CM names, for an engine that takes locks as it goes.
#pragma once

#include "engines/parts/stripe_locks.hpp"
#include "runtime/for_engines.hpp"
#include "sets/lock_word.hpp"

namespace libtm::core {

// Where Contender::needs_begin() and Contender::needs_took_lock() ask for them.
void begin_contending(Transaction& tx);
void note_lock_taken(Transaction& tx, size_t locks);

// What the transaction's manager says, after so many pauses for this owner.
Decision consult_manager(Transaction& tx, const Transaction& owner, uint64_t pauses);

// Follows the managers until is_released(), or the end of the holder's attempt, unless it restarts.
void arbitrate_with(Transaction& tx, Transaction& holder, uint64_t* stripe, auto is_released) {
  const Enemy owner = present_attempt_of(holder);
  for (uint64_t pauses = 0; !is_released(); ++pauses) {
    const Status status = holder.shared.status();
    if (!status.continues(owner.attempt)) return;
    const Decision decision = consult_manager(tx, holder, pauses);
    if (decision.verdict != Verdict::wait || tx.sequencer != nullptr || status.is_parked()) {
      const bool wins = decision.verdict == Verdict::abort_owner;
      enforce(tx, owner, stripe, wins ? Verdict::abort_owner : Verdict::abort_self);
      if (!outwait_unless_killed(tx, owner, is_released)) restart(tx, Cause::killed);
      return;
    }
    // Those who wait for this transaction are woken, since its waiting may change their verdict.
    tx.shared.contender.start_waiting();
    tx.shared.changed.notify_all();
    if (decision.pause_ns != 0) {
      delay_ns(decision.pause_ns);
      give_up_if_awaited(tx, owner);
    } else {
      outwait_unless_killed(tx, owner, [&] {
        return is_released() || consult_manager(tx, holder, 0).verdict != Verdict::wait;
      });
    }
    tx.shared.contender.stop_waiting();
    restart_if_killed(tx);
  }
}

// Deals with a lock whose owner is still running. It returns for another try, or restarts.
void arbitrate(Transaction& tx, uint64_t* stripe, LockWord seen);

}  // namespace libtm::core
