#include "features/loops/schedule.hpp"
#include "engines/engines.hpp"

#include <algorithm>
#include <utility>

#include "contention/speculation_tuner.hpp"
#include "features/loops/stride.hpp"
#include "features/pool/chunk_cost.hpp"
#include "features/pool/pool.hpp"
#include "platform/time.hpp"
#include "runtime/access/detours.hpp"
#include "runtime/core/commit.hpp"
#include "runtime/core/isolation.hpp"
#include "runtime/ordering/turns.hpp"
#include "runtime/threads/registry.hpp"

namespace libtm::core {
namespace {

// A thread gives up running ahead when more than 3 in 5 of its recent transactions had to run
// again.
constexpr int kCostOfRerun = 2;
constexpr int kGainOfSuccess = 3;
constexpr int kMostLoss = 16;

// How long a transaction of joined chunks should take.
constexpr uint64_t kOrderedNs = 20'000;
constexpr uint64_t kParallelNs = 30'000;
constexpr uint64_t kLongestNs = 2'000'000;
constexpr uint64_t kNsPerFixedNs = 10;

constexpr uint64_t kChunksPerLook = 16;  // at the clock, where they are not joined

// What has been learned about a body. It lasts from call to call.
struct BodyProfile {
  const void* body = nullptr;
  SpeculationTuner tuner;  // between running in parallel and in order
  Stride parallel_stride;
  Stride ordered_stride;
  bool reduces_floats = false;  // so each chunk needs its own transaction
};

// These belong to whoever has reserved the pool.
constinit Positions pool_positions;
constinit BodyProfile profiles[31];

BodyProfile& profile_of(const Loop& loop) {
  const void* body = reinterpret_cast<const void*>(loop.body);
  BodyProfile& profile = profiles[bits_of(body) % std::size(profiles)];
  if (profile.body != body) (profile = {}).body = body;
  return profile;
}

// About `wanted` iterations from `first`, in whole chunks.
uint64_t count_from(const Loop& loop, uint64_t first, uint64_t wanted) {
  return std::min(std::max(loop.chunk, wanted - wanted % loop.chunk), loop.iterations - first);
}

// ---- In order, on the calling thread ----

Iterated run_in_order(Transaction& tx, const Loop& loop, uint64_t first, uint64_t count,
                      unsigned flags) {
  tx.ticket.holds_turn = true;  // which earns a guarantee, where the engine gives them
  tm_begin(&tx, flags, 0, loop.site);
  const Iterated iterated = iterate(tx, loop, first, count);
  end(tx);
  tx.ticket.holds_turn = false;
  return iterated;
}

// Returns the next iteration to run. If no more than `own_threads` are registered, running alone
// delays nobody.
uint64_t run_on_caller(Transaction& tx, const Loop& loop, uint64_t next, Stride& stride,
                       uint64_t until_ns, size_t own_threads) {
  // A named engine is there to be studied, so it is not bypassed just for speed.
  const bool is_adaptive = chosen_engine.load()->start == kAutoEngine.start;
  bool is_long = loop.may_join_chunks && stride.iterations() > loop.chunk;
  for (uint64_t turn = 1, now = now_ns(); next != loop.iterations && now < until_ns; ++turn) {
    const bool closes_gate = is_long && is_adaptive && registry.registered() <= own_threads;
    const uint64_t count = count_from(loop, next, loop.may_join_chunks ? stride.iterations() : 0);
    const Iterated iterated =
        run_in_order(tx, loop, next, count, closes_gate ? Transaction::kClosedGate : 0);
    if (iterated.has_ended_loop) return loop.iterations;
    next += iterated.count;
    is_long = iterated.count > loop.chunk;
    if (loop.may_join_chunks && iterated.count == count) {
      const uint64_t before = std::exchange(now, now_ns());
      stride.adjust(count, now - before, kOrderedNs, false);
    } else if (turn % kChunksPerLook == 0 || turn == 1) {
      now = now_ns();
    }
  }
  return next;
}

// ---- In parallel ----

struct Share {
  uint64_t position;
  uint64_t first;
  uint64_t count;   // 0 when the parallel run is over
  uint64_t ns = 0;  // that its bodies took, if they were timed
  bool has_rerun = false;
  bool reduces_floats = false;
};

struct ParallelRun {
  const Loop& loop;
  BodyProfile& profile;
  Member& caller;
  Sequencer* callers_sequencer;
  unsigned threads;
  uint64_t until_ns;
  std::atomic<bool> is_over{false};
  std::atomic<bool> has_given_up{false};
  alignas(kCacheLine) Mutex mutex{"a parallel loop"};  // for the rest, and the profile
  uint64_t next = 0;
  uint64_t positions = 0;
};

// Learns from the thread's last share. Every share that is taken gets run, so there is no gap.
Share take_share(ParallelRun& run, const Share& last) {
  const Loop& loop = run.loop;
  BodyProfile& profile = run.profile;
  run.mutex.lock();
  if (last.reduces_floats) profile.reduces_floats = true;
  if (last.ns != 0) {
    profile.parallel_stride.adjust(
        last.count, last.ns,
        std::clamp(kNsPerFixedNs * fixed_chunk_cost_ns, kParallelNs, kLongestNs), last.has_rerun);
  }
  uint64_t wanted = 0;
  if (loop.may_join_chunks && !profile.reduces_floats) {
    // Shorter towards the end, and never so long that a stretch of heavy iterations would fall to
    // one.
    const uint64_t stride = profile.parallel_stride.iterations();
    const uint64_t fair = std::max(stride / 4, (loop.iterations - run.next) / run.threads);
    wanted = std::min(
        {stride, fair, loop.iterations / (fixed_chunk_cost_ns != 0 ? 1 : 8) / run.threads});
  }
  const Share share{++run.positions, run.next,
                    run.is_over.load() ? 0 : count_from(loop, run.next, wanted)};
  run.next += share.count;
  run.mutex.unlock();
  return share;
}

// True if a body ended the loop.
bool iterate_over(Transaction& tx, const Loop& loop, const Share& share) {
  for (uint64_t done = 0;; fold_all_pending(tx)) {  // as the chunk's commit would have
    const Iterated iterated = iterate(tx, loop, share.first + done, share.count - done);
    if (iterated.has_ended_loop || (done += iterated.count) == share.count)
      return iterated.has_ended_loop;
  }
}

void run_ahead(Transaction& tx, ParallelRun& run, Share& share, bool is_timed) {
  fixed_chunk_cost_ns = 0;
  tx.ticket.chosen_order = &pool_positions;
  tx.ticket.acting_for = &run.caller;
  const bool has_rerun =
      tm_begin(&tx, TM_FLAG_ORDERED, share.position, run.loop.site) == TM_RESTARTED;
  const uint64_t began = is_timed ? now_ns() : 0;
  if (has_rerun) ending.withdraw(share.position);
  if (!pool_positions.is_closed() && iterate_over(tx, run.loop, share)) {
    ending.announce(share.position);
    // Running alone makes the break final, and sends every later share back to the test above.
    become_irrevocable(tx);
    pool_positions.close();
    run.is_over.store(true);
  }
  share.ns = is_timed ? now_ns() - began + 1 : 0;
  share.has_rerun = has_rerun;
  share.reduces_floats = (tx.flags & Transaction::kHasFloatReductions) != 0;
  end(tx);
}

void share_in(void* argument) {
  ParallelRun& run = *static_cast<ParallelRun*>(argument);
  Transaction& tx = registered_transaction();
  Sequencer* const own_sequencer = tx.standing_sequencer;
  tx.set_standing_sequencer(run.callers_sequencer);
  Share share{0, 0, 0};
  for (int loss = 0; (share = take_share(run, share)).count != 0;) {
    run_ahead(tx, run, share, run.loop.may_join_chunks);
    loss = std::max(0, loss + (share.has_rerun ? kCostOfRerun : -kGainOfSuccess));
    if (loss >= kMostLoss) run.has_given_up.store(true);
    const bool is_late = share.position % kChunksPerLook == 0 && now_ns() >= run.until_ns;
    if (loss >= kMostLoss || is_late) run.is_over.store(true);
  }
  tx.set_standing_sequencer(own_sequencer);
}

void run_with_pool(Transaction& caller, const Loop& loop, unsigned threads) {
  // A program that names a chunk so long has divided the work itself.
  constexpr uint64_t kFewChunksEach = 4;
  const bool is_divided =
      !loop.may_join_chunks && loop.iterations / loop.chunk <= kFewChunksEach * threads;
  BodyProfile fresh;
  BodyProfile& profile = is_divided ? fresh : profile_of(loop);
  for (uint64_t next = 0; next != loop.iterations;) {
    const uint64_t first = next;
    const uint64_t began = now_ns();
    const uint64_t until = began + profile.tuner.left_ns();
    bool has_given_up = false;
    if (profile.tuner.should_speculate()) {
      ParallelRun run{loop, profile, caller.ticket.self, caller.standing_sequencer, threads, until};
      run.next = first;
      pool_positions.reset(1);
      ending.reset();
      pool.run(threads - 1, share_in, &run);
      if (pool_positions.is_closed()) return;
      next = run.next;
      has_given_up = run.has_given_up.load();
    } else {
      next = run_on_caller(caller, loop, first, profile.ordered_stride, until, threads);
    }
    const bool falls_back = profile.tuner.note(next - first, now_ns() - began, has_given_up);
    if (falls_back) caller.counters[Event::loop_fallbacks].add();
  }
}

}  // namespace

void run_loop(Transaction& caller, const Loop& loop, unsigned threads) {
  threads = std::min<uint64_t>(threads, (loop.iterations - 1) / loop.chunk + 1);
  if (threads > 1 && pool.try_reserve()) {
    run_with_pool(caller, loop, threads);
    return pool.release();
  }
  Stride stride;
  run_on_caller(caller, loop, 0, stride, UINT64_MAX, 0);
}

}  // namespace libtm::core
