#include "features/loops/loop.hpp"

#include <utility>

#include "features/loops/outdating.hpp"
#include "features/unwinding/scopes.hpp"
#include "runtime/data/undo.hpp"

namespace libtm::core {
namespace {

// A loop ends when this differs from what it found. So an inner loop need not put an outer one's
// break aside, where a jump out of it would lose that.
[[gnu::tls_model("initial-exec")]] constinit thread_local uint64_t breaks = 0;

// Up to `end`, or until a body has changed the transaction's flags. Returns the next iteration.
uint64_t call_until_change(const Transaction& tx, const Loop& loop, uint64_t first, uint64_t end) {
  auto i = static_cast<uint64_t>(loop.index_of(first));
  const auto last = static_cast<uint64_t>(loop.index_of(end));
  if (const auto body = loop.body) {
    void* const context = loop.context;
    const unsigned flags = tx.flags;
    do {
      body(static_cast<int64_t>(i), context);
    } while (++i != last && tx.flags == flags);
  } else {
    i = loop.bodies(loop.index_of(first), loop.index_of(end), &tx.flags, loop.context);
  }
  return end - (last - i);
}

// False if a body threw.
bool run_unwindably(Transaction& tx, const Loop& loop, tm_chunk& calls) {
  Scope scope = new_scope(*loop.around, &calls);
  const bool has_returned = run_body(tx, scope);
  innermost_scope = scope.outer;
  if (scope.is_cancelled && !tx.is_redirected()) tm_cancel();
  return has_returned;
}

}  // namespace

Iterated call_bodies(Transaction& tx, const Loop& loop, uint64_t first, uint64_t end) {
  // A loop inside a chunk stops with that chunk.
  const bool is_ahead = tx.state == State::concurrent &&
                        (tx.ticket.acting_for != nullptr || (tx.flags & Transaction::kGuest) != 0);
  const uint64_t breaks_before = breaks;
  for (uint64_t next = first;;) {
    if ((tx.flags & Transaction::kHasFloatReductions) != 0) {
      const uint64_t start =
          next - first <= loop.chunk ? first : next - 1 - (next - 1) % loop.chunk;
      end = start + std::min(loop.chunk, end - start);
    }
    if (next == end) return {next, false};
    if (is_ahead || (tx.flags & Transaction::kHasBrokenLoop) != 0) {
      loop.call_body(tx, next++);
    } else {
      next = call_until_change(tx, loop, next, end);
    }
    if (breaks != breaks_before) return {next, true};
    if (is_ahead) restart_if_outdated(tx);
  }
}

bool run_with_scope(Transaction& tx, const Loop& loop, tm_chunk& calls) {
  const uint64_t breaks_before = breaks;
  bool has_thrown = false;
  if (loop.around != nullptr) {
    has_thrown = !run_unwindably(tx, loop, calls);
  } else {
    calls.run(&calls);
  }
  return std::exchange(breaks, breaks_before) != breaks_before || has_thrown;
}

Iterated iterate(Transaction& tx, const Loop& loop, uint64_t first, uint64_t end) {
  uint64_t next = end;
  const bool has_ended =
      with_scope(tx, loop, [&] { next = call_bodies(tx, loop, first, end).next; });
  return {next, has_ended};
}

void break_loop(Transaction& tx) {
  log_local(tx, &breaks, sizeof breaks);
  ++breaks;
  tx.flags |= Transaction::kHasBrokenLoop;
}

}  // namespace libtm::core
