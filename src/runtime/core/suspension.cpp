#include "runtime/core/suspension.hpp"

#include <algorithm>

#include "runtime/access/detours.hpp"
#include "runtime/core/attempt.hpp"

namespace libtm::core {
namespace {

void become_outermost(Transaction& tx, unsigned flags) {
  tx.depth = 1;
  tx.checkpoint = &tx.inner_checkpoint;
  tx.flags = flags;
}

}  // namespace

Begin latest_begin(const Transaction& tx) {
  const bool is_first = tx.state != State::suspended;
  return {tx.flags, {is_first ? tx.start.checkpoint : tx.inner_checkpoint, tx.start.resume}};
}

void start_enclosing(Transaction& tx, Sequencer& sequencer, unsigned flags) {
  become_outermost(tx, flags | Transaction::kEnclosing | Transaction::kHasCommitWork);
  tx.sequencer = &sequencer;
  tx.ticket.has_position = false;
  start_attempt(tx);
}

void withdraw(Transaction& tx) {
  tx.engine->rollback(tx);
  forget_accesses(tx);
  Gate::leave(tx.shared);
  stop_enclosing(tx);
  become_idle(tx);
}

void stop_enclosing(Transaction& tx) {
  tx.flags &= ~Transaction::kEnclosing;
  tx.sequencer = nullptr;
  tx.ticket.holds_turn = false;
  tx.conflicts = 0;
  tx.winner = {};
}

void suspend(Transaction& tx) {
  tx.become(State::suspended);
  tx.suspended_flags = tx.flags;
  tx.depth = 0;
  tx.expose(kOutsideAccess);
}

void resume(Transaction& tx) {
  tx.become(State::concurrent);
  become_outermost(tx, tx.suspended_flags);
  tx.start.resume = nullptr;
  use(tx, *tx.access);
}

void enclose(Transaction& tx, const Begin& begin) {
  tx.depth = 2;
  tx.stack_top = std::max(tx.stack_top, tx.start.checkpoint.stack_pointer);
  if ((begin.flags & TM_FLAG_CANCELLABLE) != 0) open_savepoint(tx, begin.start);
}

void begin_unenclosed(Transaction& tx, const Begin& begin) {
  become_outermost(tx, begin.flags);
  tx.start = begin.start;
}

}  // namespace libtm::core
