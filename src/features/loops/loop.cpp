#include "features/loops/loop.hpp"

#include <algorithm>
#include <utility>

#include "features/unwinding/scopes.hpp"
#include "runtime/data/undo.hpp"
#include "runtime/descriptor/hooks.hpp"

namespace libtm::core {
namespace {

// A loop ends when this differs from what it found. So an inner loop need not put an outer one's
// break aside, where a jump out of it would lose that.
[[gnu::tls_model("initial-exec")]] constinit thread_local uint64_t breaks = 0;

struct Run : tm_chunk {
  const Loop& loop;
  uint64_t first;
  mutable uint64_t count;  // wanted, and then done
};

void call_bodies(const tm_chunk* given) {
  const Run& run = *static_cast<const Run*>(given);
  Transaction& tx = Transaction::from(tm_current);
  // A loop inside a chunk stops with that chunk.
  const bool may_be_ahead = tx.ticket.acting_for != nullptr && tx.state == State::concurrent;
  const uint64_t position = may_be_ahead ? tx.ticket.position : 0;
  const auto body = run.loop.body;
  void* const context = run.loop.context;
  const uint64_t breaks_before = breaks;
  const uint64_t first = static_cast<uint64_t>(run.loop.begin) + run.first;
  uint64_t i = first;
  do {
    const uint64_t last = i + std::min(run.loop.chunk, run.count - (i - first));
    do {
      body(static_cast<int64_t>(i++), context);
      if (breaks != breaks_before) return;
      if (ending.precedes(position)) restart(tx, Cause::killed);  // which waits for the turn
    } while (i != last);
  } while (i - first != run.count && (tx.flags & Transaction::kHasFloatReductions) == 0);
  run.count = i - first;
}

// False if a body threw.
bool call_bodies_in_scope(Transaction& tx, Run& run) {
  Scope scope = new_scope(*run.loop.around, static_cast<tm_chunk*>(&run));
  const bool has_returned = run_body(tx, scope);
  innermost_scope = scope.outer;
  if (scope.is_cancelled && !tx.is_redirected()) tm_cancel();
  return has_returned;
}

}  // namespace

Iterated iterate(Transaction& tx, const Loop& loop, uint64_t first, uint64_t count) {
  Run run{{call_bodies, loop.context}, loop, first, count};
  const uint64_t breaks_before = breaks;
  bool has_thrown = false;
  if (loop.around != nullptr) {
    has_thrown = !call_bodies_in_scope(tx, run);
  } else {
    call_bodies(&run);
  }
  return {run.count, std::exchange(breaks, breaks_before) != breaks_before || has_thrown};
}

void break_loop(Transaction& tx) {
  log_local(tx, &breaks, sizeof breaks);
  ++breaks;
}

}  // namespace libtm::core
