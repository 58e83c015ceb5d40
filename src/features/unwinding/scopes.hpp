// Rollback for C++ frames, which must be unwound and not jumped over.
//
// The unwinding comes first and the rollback proper after it, so destructors run while the failed
// attempt is still inside the gate and all that it allocated or could reach is still there. In
// between the attempt is doomed: its accesses no longer reach the engine.
#pragma once

#include <tm/scope.h>
#include "runtime/descriptor/hooks.hpp"

namespace libtm::core {

// One call of tm_run_scope, in whose frame it lives.
struct Scope {
  const tm_body* body;
  void* context;
  Scope* outer;
  int exceptions;              // in flight at the outermost scope's begin; more means unwinding
  uint64_t depth = 0;          // the transaction's, after this begin
  size_t savepoints = 0;       // likewise
  uint64_t nothrow_depth = 0;  // if not 0, the level that runs code no exception may cross
  bool is_running = false;     // the body's frames are on the stack
  bool is_cancelled = false;

  bool is_unwinding() const { return body->exceptions_in_flight() > exceptions; }
};

[[gnu::tls_model("initial-exec")]] extern constinit thread_local Scope* innermost_scope;

extern const Hooks kUnwindingHooks;

// For an attempt that is doomed: throws if a body is running, and otherwise restarts or reruns.
[[noreturn]] void continue_rollback(Transaction& tx);

inline Scope new_scope(const tm_body& body, void* context) {
  attach(kUnwindingHooks);
  Scope* const outer = innermost_scope;
  return {&body, context, outer,
          outer != nullptr ? outer->exceptions : body.exceptions_in_flight()};
}

// For a body that did not simply return. Continues a rollback, if one is due and can go on.
void settle_body(Transaction& tx, Scope& scope, int outcome);

// Runs the body once, at the transaction's present level, and leaves `scope` the innermost. False
// if it threw or was cancelled.
[[gnu::always_inline]] inline bool run_body(Transaction& tx, Scope& scope) {
  scope.depth = tx.depth;
  scope.savepoints = tx.savepoints.size();
  scope.nothrow_depth = 0;
  scope.is_cancelled = false;
  scope.is_running = true;
  innermost_scope = &scope;
  const int outcome = scope.body->attempt(scope.context);
  scope.is_running = false;
  const bool has_returned = outcome == TM_BODY_RETURNED && !scope.is_cancelled;
  if (!has_returned || tx.is_redirected() || tx.depth != scope.depth) [[unlikely]] {
    settle_body(tx, scope, outcome);
  }
  return has_returned;
}

}  // namespace libtm::core
