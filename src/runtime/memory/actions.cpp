#include "runtime/memory/actions.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "platform/cleanup.h"
#include "runtime/access/discarding.hpp"
#include "runtime/descriptor/failures.hpp"
#include "runtime/memory/backlog.hpp"
#include "runtime/memory/lifetimes.hpp"
#include "runtime/memory/reclamation.hpp"
#include "runtime/threads/quiescence.hpp"

namespace libtm::core {
namespace {

using Kind = Action::Kind;

struct Committed {
  Transaction& tx;
  Log<Action> actions;  // taken out of the descriptor, since a callback may run transactions
  bool is_unreachable;
  bool has_waited = false;
  size_t next = 0;
};

void run_after_commit(Committed& committed, const Action& action) {
  switch (action.kind) {
    case Kind::freed:
    case Kind::retired:
      if (committed.is_unreachable) return free(action.argument);
      return retire(committed.tx, action.argument);
    case Kind::retire_on_commit: {
      auto* retiree = static_cast<tm_retiree*>(action.argument);
      return committed.is_unreachable ? retiree->destroy(retiree)
                                      : retire(committed.tx, *retiree, action.bytes);
    }
    case Kind::release_on_commit:
      return release_unlinked(committed.tx, *static_cast<tm_version*>(action.argument));
    case Kind::destroy_on_commit:
      if (!committed.is_unreachable && !std::exchange(committed.has_waited, true))
        wait_for_stale_readers();
      [[fallthrough]];
    case Kind::cancelled:
    case Kind::on_commit:
      return action.function(action.argument);
    default:
      return;
  }
}

void run_remaining(void* argument) {
  Committed& committed = *static_cast<Committed*>(argument);
  Log<Action>& actions = committed.actions;
  while (committed.next != actions.size()) run_after_commit(committed, actions[committed.next++]);
  if (committed.tx.actions.owns_memory()) committed.tx.actions.release();
  actions.clear();
  committed.tx.actions = actions;
}

void run_remaining_while_unwinding(void* committed) {
  libtm_call_with_cleanup(run_remaining, refuse_second_exception, committed);
}

// A rollback cannot be left half done.
void call_in_rollback(const Action& action) {
  const auto give_up = [](void* /*argument*/) {
    misuse(
        "an abort action or a destructor threw during a rollback, or its thread was cancelled; "
        "catch the exception inside it");
  };
  libtm_call_with_cleanup(action.function, give_up, action.argument);
}

// Latest first. What a destructor adds is undone in its turn.
void run_callbacks_from(Transaction& tx, size_t first) {
  for (size_t i = tx.actions.size(); i-- > first;) {
    const Action action = tx.actions[i];
    if (action.kind == Kind::allocated || action.kind == Kind::cancelled) continue;
    if (action.kind != Kind::retired) tx.actions[i].kind = Kind::spent;
    if (action.kind == Kind::on_abort) {
      call_in_rollback(action);
    } else if (action.kind == Kind::destroy_on_abort) {
      const size_t added = tx.actions.size();
      run_discarding(tx, call_in_rollback, action);
      run_callbacks_from(tx, added);
    }
  }
}

}  // namespace

void refuse_second_exception(void* /*argument*/) {
  misuse(
      "a second commit action threw while the first one's exception was leaving; let one at most "
      "throw");
}

bool has_destructors(const Transaction& tx) {
  return std::ranges::count(tx.actions, Kind::destroy_on_abort, &Action::kind) != 0;
}

bool is_in_own_block(const Transaction& tx, const void* address) {
  for (size_t i = tx.actions.size(); i-- > 0;) {
    const Action& action = tx.actions[i];
    if (action.kind == Kind::allocated &&
        bits_of(address) - bits_of(action.argument) < action.bytes)
      return true;
  }
  return false;
}

void run_commit_actions(Transaction& tx, bool is_unreachable) {
  tx.cancelled_bytes = 0;
  Committed committed{tx, std::exchange(tx.actions, {}), is_unreachable};
  destroy_leftovers(tx);
  libtm_call_with_cleanup(run_remaining, run_remaining_while_unwinding, &committed);
  limit_backlog(tx);
  destroy_unreachable();
}

bool can_undo_actions(const Transaction& tx, size_t first) {
  return std::none_of(tx.actions.begin() + first, tx.actions.end(), [&](const Action& action) {
    return action.kind == Kind::changed_in_place && action.bytes < first;
  });
}

void run_abort_callbacks(Transaction& tx) { run_callbacks_from(tx, 0); }

void release_blocks_after_abort(Transaction& tx) {
  tx.cancelled_bytes = 0;
  while (!tx.actions.empty()) {
    const Action action = tx.actions.pop();
    if (action.kind == Kind::allocated || action.kind == Kind::cancelled) {
      action.function(action.argument);
    }
    if (action.kind == Kind::retired) retire_or_leak(tx, action.argument);
  }
}

void cancel_actions(Transaction& tx, size_t first, bool is_forgotten) {
  run_callbacks_from(tx, first);
  for (size_t i = tx.actions.size(); i-- > first;) {
    Action& action = tx.actions[i];
    if (action.kind != Kind::allocated) continue;
    action.kind = is_forgotten ? Kind::spent : Kind::cancelled;
    tx.cancelled_bytes += is_forgotten ? 0 : action.bytes + sizeof action;
    if (is_forgotten) action.function(action.argument);
  }
  const auto is_spent = [](const Action& action) { return action.kind == Kind::spent; };
  const Action* end = std::remove_if(tx.actions.begin() + first, tx.actions.end(), is_spent);
  tx.actions.truncate(end - tx.actions.begin());
}

}  // namespace libtm::core
