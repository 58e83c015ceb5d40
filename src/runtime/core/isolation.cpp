#include "runtime/core/isolation.hpp"

#include "runtime/access/alone.hpp"
#include "runtime/access/detours.hpp"
#include "runtime/descriptor/hooks.hpp"
#include "runtime/ordering/turns.hpp"
#include "runtime/threads/gate.hpp"

namespace libtm::core {

// The undo log and the pending reductions carry over, so it can still be cancelled.
bool try_go_on_alone(Transaction& tx) {
  if (tx.state != State::concurrent || tx.is_redirected() || !tx.backend().writes_in_place)
    return false;
  if (!tx.engine->may_dirty_memory || tx.engine->reads_are_current == nullptr) return false;
  take_turn(tx);
  if (!gate.try_close_from_inside(tx.shared)) return false;
  if (!tx.engine->reads_are_current(tx)) {
    gate.open();
    return false;
  }
  gate.occupy(tx.shared);
  tx.engine->rollback(tx);
  tx.flags |= Transaction::kClosedGate;
  tx.engine = &kAloneEngine;
  tx.become(State::alone);
  use(tx, kAloneAccess);
  return true;
}

void become_irrevocable(Transaction& tx) {
  const bool is_alone = tx.state >= State::alone && !tx.is_redirected();
  if (!is_alone && !try_go_on_alone(tx)) restart(tx, Cause::irrevocable);
  if (!tx.is_irrevocable()) tx.become(State::irrevocable);
  for (size_t i = tx.savepoints.size(); i-- > 0 && !tx.savepoints[i].has_permanent_effects;)
    tx.savepoints[i].has_permanent_effects = true;
}

void run_alone(Transaction& tx) {
  const bool is_alone =
      tx.state == State::uninstrumented || (runs_alone(tx) && !tx.is_redirected());
  if (!is_alone && !try_go_on_alone(tx)) restart(tx, Cause::irrevocable);
}

void run_uninstrumented(Transaction& tx) {
  run_alone(tx);
  if (tx.state != State::uninstrumented) tx.become(State::uninstrumented);
  if (tx.detours == 0) return;
  // A plain load would miss a pending reduction.
  fold_all_pending(tx);
  tx.updates.clear();
  set_detours(tx, tx.detours & ~Transaction::kPending);
}

}  // namespace libtm::core
