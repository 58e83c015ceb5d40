#include "features/loops/transactions.hpp"

#include "features/loops/outdating.hpp"
#include "features/pool/chunk_cost.hpp"
#include "features/pool/pool.hpp"
#include "platform/sync/mutex.hpp"
#include "platform/time.hpp"
#include "runtime/access/detours.hpp"
#include "runtime/core/commit.hpp"
#include "runtime/core/isolation.hpp"
#include "runtime/ordering/turns.hpp"

namespace libtm::core {
namespace {

// It belongs to whoever has reserved the pool.
constinit Positions pool_positions;

// The iterations of one transaction.
struct Share {
  uint64_t position = 0;
  uint64_t first = 0;
  uint64_t count = 0;  // 0 when the run is over
  uint64_t ns = 0;     // that its bodies took
  uint64_t ended_at = 0;
  bool reduces_floats = false;
};

struct Run {
  const Loop& loop;
  Member& caller;
  Sequencer* callers_sequencer;
  std::atomic<bool> is_over{false};
  alignas(kCacheLine) Mutex mutex{"a parallel loop"};  // for the rest
  Steering& steering;
  uint64_t next;
  uint64_t positions = 0;
};

void learn_from(Run& run, const Share& share) {
  // Shares count as done when they are taken, so it needs a good many to tell the pace.
  constexpr uint64_t kFewestSharesEach = 8;
  BodyProfile& profile = run.steering.profile();
  profile.reduces_floats = profile.reduces_floats || share.reduces_floats;
  profile.pace_of(Method::transactions).note(share.count, share.ns);
  if (!run.is_over.load() &&
      !run.steering.goes_on(run.next, share.ended_at, kFewestSharesEach * share.ns)) {
    run.is_over.store(true);
  }
}

// Every share that is taken gets run, so there is no gap.
Share take_share(Run& run, const Share& last) {
  run.mutex.lock();
  if (last.count != 0) learn_from(run, last);
  Share share{.position = ++run.positions, .first = run.next};
  if (!run.is_over.load()) {
    const bool joins = run.loop.may_join_chunks && !run.steering.profile().reduces_floats;
    share.count = joins ? run.steering.share_from(run.next, fixed_chunk_cost_ns)
                        : run.loop.count_from(run.next, 0);
  }
  run.next += share.count;
  run.mutex.unlock();
  return share;
}

// True if a body ended the loop.
bool iterate_over(Transaction& tx, const Loop& loop, const Share& share) {
  const uint64_t end = share.first + share.count;
  for (uint64_t next = share.first;; fold_all_pending(tx)) {  // as the chunk's commit would have
    const Iterated iterated = iterate(tx, loop, next, end);
    next = iterated.next;
    if (iterated.has_ended_loop || next == end) return iterated.has_ended_loop;
  }
}

void run_ahead(Transaction& tx, Run& run, Share& share) {
  fixed_chunk_cost_ns = 0;
  tx.ticket.chosen_order = &pool_positions;
  tx.ticket.acting_for = &run.caller;
  if (tm_begin(&tx, TM_FLAG_ORDERED, share.position, run.loop.site) == TM_RESTARTED)
    ending.withdraw(share.position);
  const uint64_t began = now_ns();
  if (!pool_positions.is_closed() && iterate_over(tx, run.loop, share)) {
    ending.announce(share.position);
    // Running alone makes the break final, and sends every later share back to the test above.
    become_irrevocable(tx);
    pool_positions.close();
    run.is_over.store(true);
  }
  share.ended_at = now_ns();
  share.ns = share.ended_at - began;
  share.reduces_floats = (tx.flags & Transaction::kHasFloatReductions) != 0;
  end(tx);
}

void share_in(void* argument) {
  Run& run = *static_cast<Run*>(argument);
  Transaction& tx = pool.transaction_for_job();
  Sequencer* const own_sequencer = tx.standing_sequencer;
  tx.set_standing_sequencer(run.callers_sequencer);
  for (Share share; (share = take_share(run, share)).count != 0;) run_ahead(tx, run, share);
  tx.set_standing_sequencer(own_sequencer);
}

}  // namespace

Iterated run_in_transactions(Transaction& caller, const Loop& loop, uint64_t first,
                             Steering& steering) {
  Run run{.loop = loop,
          .caller = caller.ticket.self,
          .callers_sequencer = caller.standing_sequencer,
          .steering = steering,
          .next = first};
  pool_positions.reset(1);
  ending.reset();
  pool.run(steering.threads() - 1, share_in, &run);
  return {run.next, pool_positions.is_closed()};
}

}  // namespace libtm::core
