// Under libtm::atomically a rollback is an exception, which instrumented code must not see: it is
// full of noexcept functions, and its destructors would undo what the logs undo too. So the
// rollback jumps to the block's begin, and is thrown from there.
#include "features/blocks/nested.hpp"

#include <tm/wait.h>

#include <algorithm>
#include <csetjmp>
#include <span>

#include "features/blocks/copies.hpp"
#include "features/unwinding/scopes.hpp"
#include "runtime/core/cancel.hpp"
#include "runtime/core/commit.hpp"
#include "runtime/core/isolation.hpp"
#include "runtime/data/frames.hpp"

namespace libtm::core {
namespace {

struct Call {
  const tm_block& block;
  void* context;
  unsigned flags;
  uint64_t position;
};

[[gnu::noinline]] void run_flattened(Transaction& tx, const Call& call) {
  // The commit of a loop's chunk would wait for the chunks that wait for it.
  if (tx.ticket.acting_for == nullptr) tx.flags |= Transaction::kPrivatizes;
  const bool may_be_undone = (call.flags & TM_FLAG_CANCELLABLE) != 0 || can_cancel(tx);
  if (call.flags == 0) return run_best_copy(tx, call.block, call.context, may_be_undone);
  if (tm_begin(&tx, call.flags, call.position, call.block.site) == TM_CANCELLED)
    return call.block.plain(call.context, 1);
  run_best_copy(tx, call.block, call.context, may_be_undone);
  end(tx);
}

struct Shield {
  const Call& call;
  tm_branch branch;  // so that a retry under libtm::or_else comes here too
  jmp_buf begin;
};

[[noreturn]] void jump_to_shield() {
  _longjmp(static_cast<Shield*>(innermost_scope->context)->begin, 1);
}

int attempt(void* argument) {
  Shield& shield = *static_cast<Shield*>(argument);
  if (_setjmp(shield.begin) != 0) return TM_BODY_UNWOUND;
  run_flattened(Transaction::from(tm_current), shield.call);
  return TM_BODY_RETURNED;
}

// The body around the block destroys its objects with plain code, so no log may point into their
// heap memory, and no rollback may free that.
bool may_change_objects_of_body(const Transaction& tx, const Call& call) {
  const auto is_local = [&](const void* owner) { return is_in_deeper_frame(tx, owner); };
  return (call.block.properties & TM_BLOCK_WRITES) != 0 &&
         std::ranges::any_of(std::span(static_cast<void**>(call.context), call.block.owners),
                             is_local);
}

void run_shielded(Transaction& tx, const Call& call) {
  const tm_body body{attempt, [](void* /*shield*/) {}, [](int /*in_flight*/) { jump_to_shield(); },
                     innermost_scope->body->exceptions_in_flight};
  Shield shield{call, {jump_to_shield, nullptr, 0, 0}, {}};
  const bool may_retry =
      (call.block.properties & (TM_BLOCK_ROLLS_BACK | TM_BLOCK_HIDES_CALLS)) != 0;
  const bool has_branch = may_retry && !tx.is_irrevocable();
  Scope scope = new_scope(body, &shield);
  if (has_branch) tm_enter_branch(&shield.branch);
  run_body(tx, scope);
  innermost_scope = scope.outer;
  if (has_branch) tm_leave_branch(&shield.branch);
  if (scope.is_cancelled && !tx.is_redirected()) tm_cancel();
  if (shield.branch.has_retried != 0) tm_retry();
}

}  // namespace

void run_nested_block(Transaction& tx, const tm_block& block, void* context, unsigned flags,
                      uint64_t position) {
  const Call call{block, context, flags, position};
  if (innermost_scope == nullptr) return run_flattened(tx, call);
  if (tx.state != State::uninstrumented && !tx.is_redirected() &&
      may_change_objects_of_body(tx, call)) {
    run_uninstrumented(tx);
    tx.counters[Event::irrevocable_calls].add();
  }
  run_shielded(tx, call);
}

}  // namespace libtm::core
