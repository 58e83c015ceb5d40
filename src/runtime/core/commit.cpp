#include "runtime/core/commit.hpp"

#include <utility>

#include "runtime/core/shortcut.hpp"
#include "runtime/descriptor/hooks.hpp"
#include "runtime/memory/actions.hpp"
#include "runtime/memory/lifetimes.hpp"
#include "runtime/memory/reclamation.hpp"
#include "runtime/threads/quiescence.hpp"

namespace libtm::core {
namespace {

[[gnu::noinline]] void end_nested(Transaction& tx) {
  if (!tx.savepoints.empty() && tx.savepoints.back().depth == tx.depth) close_savepoint(tx);
  if (--tx.depth == 1 && tx.is_enclosing() && !tx.is_redirected())
    tx.sequencer->enclosed_has_ended();
}

void pass_turn(Transaction& tx) {
  call_hooks<&Hooks::passing_turn>(tx);
  std::exchange(tx.sequencer, nullptr)->pass_turn(tx.ticket);
  tx.ticket.holds_turn = false;
}

[[gnu::noinline]] void finish_long_end(Transaction& tx) {
  if (tx.sequencer != nullptr) pass_turn(tx);  // inside the gate, which a fork waits for
  if ((tx.flags & Transaction::kHasCommitWork) != 0) call_hooks<&Hooks::committed>(tx);
  unpin_all(tx);  // inside the gate too, or a child would keep the pins for ever
  leave_gate(tx);
  tx.indexes.release();
  tx.conflicts = 0;
  if ((tx.flags & Transaction::kClosedGate) != 0) tx.counters[Event::commits_isolated].add();
  bool is_quiet = tx.engine->runs_alone;
  if (!is_quiet && (tx.flags & Transaction::kPrivatizes) != 0) {
    finish_privatizing(tx);
    is_quiet = !gate.is_privatizing();
  }
  if (!is_quiet && gate.is_privatizing()) {
    quiesce_after_commit();
    is_quiet = true;
  }
  if ((tx.flags & Transaction::kHasCommitWork) == 0) return;
  call_hooks<&Hooks::after_commit>(tx);
  if (!tx.actions.empty() || tx.leftovers != nullptr)
    run_commit_actions(tx, is_quiet || nobody_can_read_unlinked());
}

[[gnu::noinline]] void prepare_long_end(Transaction& tx) {
  call_hooks<&Hooks::before_commit>(tx);
  // A thread that runs alone may fork as soon as this one lets go, and must find the turn passed.
  if (tx.sequencer != nullptr && tx.engine->runs_alone) pass_turn(tx);
}

[[gnu::noinline]] void commit_on_engine(Transaction& tx) {
  if ((tx.flags & Transaction::kHasCommitWork) != 0) [[unlikely]]
    prepare_long_end(tx);
  if ((tx.flags & Transaction::kPrivatizes) != 0 && !tx.engine->runs_alone) start_privatizing(tx);
  tx.engine->commit(tx);
  forget_accesses(tx);
  become_idle(tx);
  tx.counters[Event::commits].add();
  if ((tx.flags & (Transaction::kLongEnd | Transaction::kPrivatizes)) != 0 || gate.is_privatizing())
      [[unlikely]]
    return finish_long_end(tx);
  Gate::leave(tx.shared);
}

}  // namespace

void end(Transaction& tx) {
  if (tx.depth != 1) [[unlikely]]
    return end_nested(tx);
  if (!try_end_by_shortcut(tx)) commit_on_engine(tx);
}

}  // namespace libtm::core
