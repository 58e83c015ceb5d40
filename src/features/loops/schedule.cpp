#include "features/loops/schedule.hpp"

#include "features/loops/in_order.hpp"
#include "features/loops/rounds.hpp"
#include "features/loops/steering.hpp"
#include "features/loops/transactions.hpp"
#include "features/pool/pool.hpp"
#include "platform/time.hpp"

namespace libtm::core {
namespace {

// From `first`, for as long as goes_on(next, now) says.
Iterated keep_in_order(Transaction& caller, const Loop& loop, uint64_t first, Pace& pace,
                       auto goes_on) {
  Iterated iterated{first, false};
  uint64_t now = now_ns();
  do {
    iterated = run_in_order(caller, loop, iterated.next, pace, now);
  } while (!iterated.has_ended_loop && goes_on(iterated.next, now));
  return iterated;
}

Iterated run_stretch(Transaction& caller, const Loop& loop, uint64_t first, Steering& steering) {
  Pace& pace = steering.profile().pace_of(Method::in_order);
  switch (steering.choose_method()) {
    case Method::in_order:
      return keep_in_order(caller, loop, first, pace, [&](uint64_t next, uint64_t now) {
        return steering.goes_on(next, now);
      });
    case Method::transactions:
      return run_in_transactions(caller, loop, first, steering);
    case Method::rounds:
      break;
  }
  const RoundsOutcome outcome = run_in_rounds(caller, loop, first, steering);
  if (!outcome.is_stuck) return {outcome.next, false};
  steering.profile().needs_more_than_logs = true;
  return keep_in_order(caller, loop, outcome.next, pace, [](uint64_t, uint64_t) { return false; });
}

void run_with_pool(Transaction& caller, const Loop& loop, unsigned threads) {
  pool.start_helpers(threads - 1);
  Steering steering(loop, threads);
  for (Iterated iterated{0, false}; iterated.next != loop.iterations && !iterated.has_ended_loop;) {
    iterated = run_stretch(caller, loop, iterated.next, steering);
    steering.end_stretch(iterated.next);
  }
}

}  // namespace

void run_loop(Transaction& caller, const Loop& loop, unsigned threads) {
  threads = std::min<uint64_t>(threads, loop.chunks());
  if (threads > 1 && pool.try_reserve()) {
    run_with_pool(caller, loop, threads);
    return pool.release();
  }
  Pace pace;
  keep_in_order(caller, loop, 0, pace,
                [&](uint64_t next, uint64_t /*now*/) { return next != loop.iterations; });
}

}  // namespace libtm::core
