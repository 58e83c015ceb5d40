// The transactions of <tm/tm.hpp>. See runtime/scopes.hpp.
#include <tm/scope.h>

#include "api/checks.hpp"
#include "runtime/scopes.hpp"

using namespace libtm::core;

namespace {

// An exception may have skipped the ends of transactions that the body began with macros.
void close_inner_levels(Transaction& tx, const Scope& scope) {
  while (tx.savepoints.size() > scope.savepoints) close_savepoint(tx);
  tx.depth = scope.depth;
}

bool can_undo(const Transaction& tx) {
  return !tx.is_irrevocable() || (!tx.savepoints.empty() && tx.savepoints.back().was_irrevocable);
}

// For a body that did not simply return. Itself returns only if the scope is to end as usual.
[[gnu::noinline]] void settle(Transaction& tx, Scope& scope, int outcome) {
  close_inner_levels(tx, scope);
  if (tx.is_doomed()) {
    // A destructor that runs a transaction while it unwinds cannot take a second exception.
    if (outcome != TM_BODY_UNWOUND && scope.outer != nullptr && scope.is_unwinding()) return;
    continue_rollback(tx);
  }
  if (scope.is_cancelled) scope.body->discard(scope.context);
  if (scope.is_cancelled || can_undo(tx)) cancel(tx);
}

void pass_cancel_on(const Transaction& tx) {
  if (tx.depth == 0) {
    misuse("TM_CANCEL has no TM_TRY to leave; leave libtm::atomically by throwing an exception");
  }
  tm_cancel();
}

}  // namespace

void tm_run_scope(const tm_body* body, void* context, unsigned flags, uint64_t position,
                  const char* site) {
  Transaction& tx = registered_transaction();
  // A return to the barrier would jump over destructors.
  if (Speculation* speculation = pending_speculation()) speculation->limit_to_next_transaction();
  Scope* const outer = tx.scope;
  const int exceptions = outer != nullptr ? outer->exceptions : body->exceptions_in_flight();
  Scope scope{body, context, outer, exceptions};

  // A rollback that starts in the engine's begin finds no scope yet, and just jumps here.
  if (tm_begin(&tx, flags | TM_FLAG_CANCELLABLE, position, site) == TM_CANCELLED) {
    tx.scope = outer;
    if (scope.is_cancelled) pass_cancel_on(tx);
    return;
  }
  scope.exceptions = exceptions;
  scope.depth = tx.depth;
  scope.savepoints = tx.savepoints.size();
  scope.nothrow_depth = 0;
  scope.is_cancelled = false;
  scope.is_running = true;
  tx.scope = &scope;
  const int outcome = body->attempt(context);
  scope.is_running = false;
  if (outcome != TM_BODY_RETURNED || tx.is_doomed() || scope.is_cancelled) [[unlikely]] {
    settle(tx, scope, outcome);
  } else if (tx.depth != scope.depth) [[unlikely]] {
    misuse("libtm::atomically returned inside a TM_BEGIN of its own; end that with TM_END first");
  }
  end(tx);
  tx.scope = outer;
}
