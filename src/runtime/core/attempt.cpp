#include "runtime/core/attempt.hpp"

#include <cstdlib>
#include <utility>

#include "runtime/access/alone.hpp"
#include "runtime/ordering/turns.hpp"
#include "runtime/reductions/queue.hpp"

namespace libtm::core {

void start_attempt_alone(Transaction& tx) {
  tx.become(State::starting);
  take_turn_while_away(tx);
  gate.close();
  if (const auto change = change_of_engine.exchange(nullptr)) change();
  gate.enter_closed(tx.shared);
  tx.flags |= Transaction::kClosedGate;
  tx.shortcut.period_mask = 0;  // this may be the attempt at which the engine wanted a look
  tx.engine = &kAloneEngine;
  tx.engine->begin(tx);
  finish_start(tx);
}

void forget_detours(Transaction& tx) {
  if (has_queue(tx)) forget_sums(tx);
  tx.detours &= Transaction::kFakeFrames;
  tx.wrappers = 0;
  tx.savepoints.clear();
  tx.changes.clear();
  tx.mirrors.clear();
  tx.redirection = nullptr;
}

void release_logs(Transaction& tx) {
  tx.stripes_read().release();
  tx.undo().release();
  tx.updates.release();
  tx.stripes_owned.release();
  tx.actions.release();
  tx.savepoints.release();
  tx.changes.release();
  tx.queue().release();
  free(std::exchange(tx.sums, nullptr));
  tx.mirrors.release();
  tx.discarded_writes.release();
  tx.pins.release();
  if (const auto release = chosen_engine.load()->release_memory) release(tx);
}

}  // namespace libtm::core
