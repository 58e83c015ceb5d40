#include "runtime/actions.hpp"

#include <cstdlib>
#include <utility>

#include "runtime/reclamation.hpp"
#include "runtime/transaction.hpp"

namespace libtm::core {

using Kind = Action::Kind;

void add_action(Transaction& tx, const Action& action) {
  tx.actions.push(action);
  tx.flags |= Transaction::kHasActions;
}

void run_commit_actions(Transaction& tx, bool is_unreachable) {
  // A callback may run transactions of its own, which need the log.
  Log<Action> actions = std::exchange(tx.actions, {});
  for (const Action& action : actions) {
    if (action.kind == Kind::on_commit) action.function(action.argument);
    if (action.kind != Kind::freed && action.kind != Kind::abandoned) continue;
    if (is_unreachable) {
      free(action.argument);
    } else {
      retire(tx, action.argument);
    }
  }
  if (tx.actions.owns_memory()) tx.actions.release();
  actions.clear();
  tx.actions = actions;
}

void run_abort_actions(Transaction& tx) {
  while (!tx.actions.empty()) {
    const Action action = tx.actions.pop();
    if (action.kind == Kind::on_abort) action.function(action.argument);
    if (action.kind == Kind::allocated) free(action.argument);
    if (action.kind == Kind::abandoned) tx.limbo.add_or_leak(action.argument);
  }
}

void cancel_actions(Transaction& tx, size_t first) {
  for (size_t i = tx.actions.size(); i-- > first;) {
    const Action action = tx.actions[i];
    // The engine's logs may still point into a block, so it lives until the outermost end.
    const bool owns_block = action.kind == Kind::allocated || action.kind == Kind::abandoned;
    tx.actions[i].kind = owns_block ? Kind::abandoned : Kind::spent;
    if (action.kind == Kind::on_abort) action.function(action.argument);
  }
}

}  // namespace libtm::core
