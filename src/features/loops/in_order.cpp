#include "features/loops/in_order.hpp"

#include <utility>

#include "platform/time.hpp"
#include "runtime/access/alone.hpp"
#include "runtime/access/detours.hpp"
#include "runtime/core/attempt.hpp"
#include "runtime/core/commit.hpp"

namespace libtm::core {
namespace {

// A thread that arrives meanwhile may have to wait for this long.
constexpr uint64_t kSpanNs = 20'000;

// An attempt that runs alone commits by forgetting how to undo. So the next chunk can be a
// transaction of its own without an end and a begin.
bool try_commit_and_go_on(Transaction& tx) {
  if (tx.state != State::alone || tx.hardware != nullptr || tx.wrappers != 0 ||
      (tx.flags & (Transaction::kHasCommitWork | Transaction::kRetried)) != 0) {
    return false;
  }
  tx.undo().clear();
  if (tx.detours != 0) {
    write_back(tx);
    forget_accesses(tx);
    use(tx, kAloneAccess);
  }
  tx.counters[Event::commits].add();
  return true;
}

struct Span {
  const Loop& loop;
  uint64_t next;  // all before it have committed
  uint64_t end;
  bool joins_chunks;
};

// Leaves the last of its transactions open, and returns where that ends.
uint64_t run_chunks(Transaction& tx, Span& span) {
  const Loop& loop = span.loop;
  for (;;) {
    const uint64_t left = span.end - span.next;
    const uint64_t end = span.next + (span.joins_chunks ? left : std::min(left, loop.chunk));
    const Iterated iterated = call_bodies(tx, loop, span.next, end);
    if (iterated.has_ended_loop || iterated.next == span.end || !try_commit_and_go_on(tx))
      return iterated.next;
    span.next = iterated.next;
  }
}

// True if a body ended the loop. After a rollback each chunk has its own transaction, since a
// later one may be waiting for what an earlier one brings about.
bool run_transaction(Transaction& tx, Span& span, unsigned flags) {
  tx.ticket.holds_turn = true;  // which earns a guarantee, where the engine gives them
  if (tm_begin(&tx, flags, 0, span.loop.site) == TM_RESTARTED) span.joins_chunks = false;
  uint64_t next = span.end;
  const bool has_ended_loop = with_scope(tx, span.loop, [&] { next = run_chunks(tx, span); });
  end(tx);
  tx.ticket.holds_turn = false;
  span.next = next;
  return has_ended_loop;
}

}  // namespace

Iterated run_in_order(Transaction& tx, const Loop& loop, uint64_t first, Pace& pace,
                      uint64_t& now) {
  const uint64_t count = loop.count_from(first, pace.count_for(kSpanNs));
  // A thread with the bias is alone already. The first chunk leaves the engine a chance to give it.
  const bool closes_gate = pace.is_known() && !gate.is_biased_to(tx.shared) && may_close_gate(loop);
  Span span{loop, first, first + count, loop.may_join_chunks};
  while (span.next != span.end) {
    if (run_transaction(tx, span, closes_gate ? Transaction::kClosedGate : 0))
      return {span.next, true};
  }
  const uint64_t before = std::exchange(now, now_ns());
  // The last few iterations say little about the next call.
  if (span.end != loop.iterations || count >= pace.count_for(kSpanNs) || now - before > kSpanNs)
    pace.note(count, now - before);
  return {span.end, false};
}

}  // namespace libtm::core
