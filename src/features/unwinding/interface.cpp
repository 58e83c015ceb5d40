// The transactions of <tm/tm.hpp>. See features/unwinding/scopes.hpp.
#include <tm/scope.h>

#include "features/unwinding/scopes.hpp"
#include "runtime/core/cancel.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/core/commit.hpp"

using namespace libtm::core;

namespace {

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
  Scope scope = new_scope(*body, context);
  Scope* const outer = scope.outer;
  const int exceptions = scope.exceptions;

  // A rollback that starts in the engine's begin finds no scope yet, and just jumps here.
  if (tm_begin(&tx, flags | TM_FLAG_CANCELLABLE | TM_FLAG_DESTRUCTORS, position, site) ==
      TM_CANCELLED) {
    innermost_scope = outer;
    if (scope.is_cancelled) pass_cancel_on(tx);
    return;
  }
  scope.exceptions = exceptions;
  if (!run_body(tx, scope) && !tx.is_redirected() && (scope.is_cancelled || can_cancel(tx)))
    cancel(tx);
  end(tx);
  innermost_scope = outer;
}

void tm_refuse_thread_exit() {
  misuse("a thread exited inside the transaction that began at %s; return from its body first",
         Transaction::from(tm_current).site);
}
