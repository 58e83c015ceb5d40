#include "features/splits/repeatable.hpp"

#include <utility>

#include "engines/tpo/declaration.hpp"
#include "features/splits/index.hpp"
#include "features/splits/reducer.hpp"
#include "order/standing_order.hpp"
#include "platform/cpu/float_modes.hpp"
#include "runtime/core/outside.hpp"
#include "runtime/descriptor/hooks.hpp"
#include "runtime/ordering/membership.hpp"
#include "runtime/ordering/turns.hpp"

namespace libtm::core {
namespace {

[[gnu::tls_model("initial-exec")]] constinit thread_local bool holds_mutex = false;

// In a log of version 1, every lone reduction is a commit.
bool may_skip_turns() { return !standing_order.has_log() || log_format::version_in_use != 1; }

bool is_in_round(Transaction& tx) {
  return tx.sequencer == &standing_order && standing_order.round.is_present(tx.ticket.member());
}

// By a transaction that changes nothing. No log has it, since a replay has no waiters.
void wake_watchers_of(Transaction& tx, void* address, Reduction by) {
  tx.ticket.is_logged = false;
  as_own_transaction(
      0, [&](tm_thread* self) { self->reduce(self, address, identity_of(by), by.kind()); });
  tx.ticket.is_logged = true;
}

}  // namespace

bool is_repeatable_run() { return has_round() || standing_order.has_log(); }

bool try_make_order_free(Split& split) {
  if (!may_skip_turns()) return false;
  if (!split.by.is_floating()) return true;
  const Operator op = split.by.op();
  split.is_exact = op == Operator::add && FloatModes::of_this_thread().rounds_to_nearest();
  split.orders_zeros = op == Operator::min || op == Operator::max;
  return split.is_exact || split.orders_zeros;
}

// It must not pass the gate, which may be closed by a transaction that waits for this reduction.
bool try_reduce_without_turn(Transaction& tx, void* address, uint64_t operand, unsigned kind) {
  if (tx.standing_sequencer != &standing_order || !may_skip_turns()) return false;
  if (declaration_of(tx) != nullptr) return false;  // a transaction must use the declaration up
  const Split* split = nullptr;
  for (;; standing_order.replayer.wait_to_reduce(tx.ticket.self)) {
    split_index.mutex.lock();
    split = split_index.find(address, 1);
    if (split != nullptr && !split->accepts(address, kind)) split = nullptr;
    if (split == nullptr || standing_order.try_count_reduction(tx.ticket.self)) break;
    split_index.mutex.unlock();
  }
  show_acquire(&split_index.changes_token);
  Reducer* reducer = split != nullptr ? reducers.try_of(tx) : nullptr;
  const bool is_done =
      reducer != nullptr && reducer->try_reduce_and_go_free(tx, *split, address, operand);
  const bool has_watchers = is_done && split->is_watched;
  show_release(&split_index.reductions_token);
  split_index.mutex.unlock();
  if (has_watchers) wake_watchers_of(tx, address, Reduction(kind));
  return is_done;
}

void hold_back_lone_reductions(Transaction& tx) {
  if (holds_mutex || !is_repeatable_run()) return;
  take_turn(tx);
  if (is_in_round(tx) && !standing_order.round.have_others_stopped(tx.ticket)) {
    // The others may need the gate on their way, so it is better to wait outside.
    if (!tx.is_irrevocable()) restart(tx, Cause::split);
    standing_order.round.wait_until_others_stop(tx.ticket);
  }
  split_index.mutex.lock();
  holds_mutex = true;
  tx.ticket.sees_lone_reductions = may_skip_turns();
  tx.flags |= Transaction::kHasCommitWork;
}

void let_lone_reductions_go_on(Transaction& tx) {
  if (!std::exchange(holds_mutex, false)) return;
  tx.ticket.sees_lone_reductions = false;
  split_index.mutex.unlock();
}

void await_lone_reductions(Transaction& tx) {
  if (!is_in_round(tx)) return;
  take_turn_while_away(tx);
  standing_order.round.wait_until_others_stop(tx.ticket);
}

}  // namespace libtm::core
