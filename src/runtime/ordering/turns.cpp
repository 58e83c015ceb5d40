#include "runtime/ordering/turns.hpp"

#include <cinttypes>

#include "config/settings.hpp"
#include "order/positions.hpp"
#include "order/standing_order.hpp"
#include "platform/time.hpp"
#include "runtime/descriptor/failures.hpp"
#include "runtime/threads/gate.hpp"
#include "runtime/threads/quiescence.hpp"

namespace libtm::core {
namespace {

bool note_outcome(Transaction& tx, bool has_turn) {
  if (tx.ticket.misuse != nullptr) {
    misuse("position %" PRIu64 " %s", tx.ticket.position, tx.ticket.misuse);
  }
  tx.ticket.holds_turn = has_turn;
  return has_turn;
}

bool timed(Transaction& tx, auto wait) {
  // Reading the time would lengthen every hand-over, so it is done only for a report.
  const bool is_timed = settings.stats != StatsFormat::off;
  const uint64_t since = is_timed ? now_ns() : 0;
  const bool has_turn = wait();
  if (is_timed) tx.counters[Event::turn_wait_ns].add(now_ns() - since);
  return has_turn;
}

bool wait_for_turn(Transaction& tx) {
  return note_outcome(
      tx, timed(tx, [&] { return tx.sequencer->take_turn(tx.ticket, tx.shared.alarm); }));
}

}  // namespace

void join_sequencer(Transaction& tx, uint64_t position) {
  Ticket& ticket = tx.ticket;
  tx.flags |= Transaction::kHasCommitWork;
  ticket.order = take_chosen_order(tx);
  tx.sequencer = tx.standing_sequencer != nullptr ? tx.standing_sequencer : &positions_of(ticket);
  ticket.has_position = (tx.flags & TM_FLAG_ORDERED) != 0;
  ticket.position = position;
  ticket.holds_turn = false;
  ticket.site = tx.site;
  tx.sequencer->join(ticket);
  if (tx.sequencer == &standing_order && standing_order.starts_in_turn)
    timed(tx, [&] { return standing_order.wait_to_start(ticket); });
}

bool try_take_turn(Transaction& tx) {
  return !needs_turn(tx) || note_outcome(tx, tx.sequencer->try_take_turn(tx.ticket));
}

void park_until_turn(Transaction& tx) {
  if (try_take_turn(tx)) return;
  const bool is_dirty = (tx.engine->may_dirty_memory && !tx.undo().empty()) ||
                        (tx.flags & Transaction::kHoldsReferences) != 0;
  tx.shared.become(is_dirty ? Activity::parked_dirty : Activity::parked);
  const bool has_turn = wait_for_turn(tx);
  tx.shared.become(Activity::running);
  full_fence();  // a quiescing thread sees that, or the validation to come sees its commit
  if (!has_turn) restart(tx, Cause::killed);
}

void reset_positions_after_fork(Positions& positions) {
  const Ticket& own = Transaction::from(tm_current).ticket;
  const bool holds_turn =
      own.holds_turn && own.is_in_program_order() && &positions_of(own) == &positions;
  if (!holds_turn) positions.reset(positions.current());
}

void take_turn_while_away(Transaction& tx) {
  while (needs_turn(tx) && !wait_for_turn(tx)) tx.shared.alarm.clear();
}

void begin_again_in_turn(Transaction& tx) {
  gate.step_away(tx.shared, [&] { take_turn_while_away(tx); });
  tx.engine = chosen_engine.load();
  tx.engine->begin(tx);
}

// The program may have seen the last commit's writes before that thread has passed the turn.
void reset_positions(Positions& positions, uint64_t first) {
  if (positions.is_turn_taken()) quiesce();
  positions.reset(first);
}

}  // namespace libtm::core
