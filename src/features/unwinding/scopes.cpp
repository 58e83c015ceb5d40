#include "features/unwinding/scopes.hpp"

#include "features/ranks.hpp"
#include "runtime/access/discarding.hpp"
#include "runtime/access/savepoints.hpp"
#include "runtime/core/rollback.hpp"
#include "runtime/descriptor/failures.hpp"

namespace libtm::core {

[[gnu::tls_model("initial-exec")]] constinit thread_local Scope* innermost_scope = nullptr;

namespace {

// The rollback that awaits a doomed attempt.
struct PendingRollback {
  Cause cause;
  const Access* rerun_with;  // null for a restart
};

[[gnu::tls_model("initial-exec")]] constinit thread_local PendingRollback pending{};

// After a catch (...) that swallowed the rollback, the body must not see a later state.
tm_thread* if_unwinding(tm_thread* self) {
  if (!innermost_scope->is_unwinding()) continue_rollback(Transaction::from(self));
  return self;
}

constexpr Access kDoomedAccess{
    .paths = 0,
    .read = [](tm_thread* self, const void* address,
               size_t size) { return kDiscardingAccess.read(if_unwinding(self), address, size); },
    .write = [](tm_thread* self, void* address, uint64_t bits,
                size_t size) { kDiscardingAccess.write(if_unwinding(self), address, bits, size); },
    .reduce = [](tm_thread* self, void* address, uint64_t operand,
                 unsigned kind) { kDiscardingAccess.reduce(self, address, operand, kind); },
};

// Throws if TM_CANCEL would leave the innermost scope's body.
void unwind_for_cancel(Transaction& tx) {
  if (tx.savepoints.size() > innermost_scope->savepoints) return;
  innermost_scope->is_cancelled = true;
  innermost_scope->body->unwind(0);
}

void leave_scopes(Transaction& tx, Cause cause, const Access* rerun_with) {
  if (innermost_scope == nullptr) return;
  if (cause == Cause::cancel) return unwind_for_cancel(tx);
  if (tx.state != State::doomed) {
    tx.become(State::doomed);
    pending = {cause, rerun_with};
    undo_writes(tx);  // now, since a destructor may free what was written
    tx.changes.clear();
    redirect(tx, kDoomedAccess);
  }
  continue_rollback(tx);
}

}  // namespace

constinit const Hooks kUnwindingHooks{
    .rank = rank::unwinding,
    .intercept = leave_scopes,
    // The transactions of actions and destructors are not nested in the scope.
    .before_rollback = [](Transaction& /*tx*/, Cause /*cause*/) { innermost_scope = nullptr; },
    .after_commit = [](Transaction& /*tx*/) { innermost_scope = nullptr; },
};

void continue_rollback(Transaction& tx) {
  bool may_throw = true;
  for (; innermost_scope != nullptr; innermost_scope = innermost_scope->outer) {
    Scope& scope = *innermost_scope;
    may_throw = may_throw && scope.nothrow_depth == 0;
    if (scope.is_running && may_throw) scope.body->unwind(scope.is_unwinding() ? 1 : 0);
    scope.is_running = false;
    scope.exceptions = -1;  // the result's destructor counts as unwinding
    scope.body->discard(scope.context);
  }
  tx.discarded_writes.release();
  if (pending.rerun_with != nullptr) rerun(tx, pending.cause, *pending.rerun_with);
  restart(tx, pending.cause);
}

void settle_body(Transaction& tx, Scope& scope, int outcome) {
  if (outcome == TM_BODY_RETURNED && !tx.is_redirected() && !scope.is_cancelled) {
    misuse(
        "libtm::parallel_for or libtm::atomically returned inside a TM_BEGIN of its own; end that "
        "with TM_END first");
  }
  // An exception may have skipped the ends of transactions that the body began with macros.
  while (tx.savepoints.size() > scope.savepoints) close_savepoint(tx);
  tx.depth = scope.depth;
  if (tx.is_redirected()) {
    // A destructor that runs a transaction while it unwinds cannot take a second exception.
    if (is_discarding(tx)) return;
    if (outcome != TM_BODY_UNWOUND && scope.outer != nullptr && scope.is_unwinding()) return;
    continue_rollback(tx);
  }
  if (scope.is_cancelled) scope.body->discard(scope.context);
}

// These two are declared in api/foreign.hpp.
extern "C" TM_API void libtm_private_forbid_unwinding(uint64_t depth) {
  Scope* scope = innermost_scope;
  if (scope != nullptr && scope->nothrow_depth == 0) scope->nothrow_depth = depth;
}

extern "C" TM_API void libtm_private_allow_unwinding(uint64_t depth) {
  Scope* scope = innermost_scope;
  if (scope != nullptr && scope->nothrow_depth == depth) scope->nothrow_depth = 0;
}

}  // namespace libtm::core
