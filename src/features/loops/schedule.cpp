#include "features/loops/schedule.hpp"

#include <algorithm>
#include <utility>

#include "contention/pilot.hpp"
#include "features/loops/stride.hpp"
#include "features/pool/pool.hpp"
#include "features/splits/accesses.hpp"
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
constexpr uint64_t kNsPerCopyingNs = 10;

constexpr uint64_t kChunksPerLook = 16;  // at the clock, where they are not joined

// What has been learned about a body. It lasts from call to call.
struct Habit {
  const void* body = nullptr;
  Pilot pilot;  // bold is in parallel
  Stride parallel_stride;
  Stride ordered_stride;
  bool rounds = false;  // it has floating-point reductions, so each chunk needs its own transaction
};

// These belong to whoever has reserved the pool.
constinit Positions pool_positions;
constinit Habit habits[31];

Habit& habit_of(const Loop& loop) {
  const void* body = reinterpret_cast<const void*>(loop.body);
  Habit& habit = habits[bits_of(body) % std::size(habits)];
  if (habit.body != body) (habit = {}).body = body;
  return habit;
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
uint64_t run_ordered_phase(Transaction& tx, const Loop& loop, uint64_t next, Stride& stride,
                           uint64_t until_ns, size_t own_threads) {
  const bool is_adaptive = chosen_engine.load()->is_adaptive;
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
  uint64_t count;   // 0 when the phase is over
  uint64_t ns = 0;  // that its bodies took, if they were timed
  bool has_rerun = false;
  bool rounds = false;
};

struct ParallelPhase {
  const Loop& loop;
  Habit& habit;
  Member& caller;
  Sequencer* callers_sequencer;
  unsigned threads;
  uint64_t until_ns;
  std::atomic<bool> is_over{false};
  std::atomic<bool> has_given_up{false};
  alignas(kCacheLine) Mutex mutex{"a parallel loop"};  // for the rest, and the habit
  uint64_t next = 0;
  uint64_t positions = 0;
};

// Learns from the thread's last share. Every share that is taken gets run, so there is no gap.
Share take_share(ParallelPhase& phase, const Share& last, uint64_t copying_ns) {
  const Loop& loop = phase.loop;
  Habit& habit = phase.habit;
  phase.mutex.lock();
  if (last.rounds) habit.rounds = true;
  if (last.ns != 0) {
    habit.parallel_stride.adjust(last.count, last.ns,
                                 std::clamp(kNsPerCopyingNs * copying_ns, kParallelNs, kLongestNs),
                                 last.has_rerun);
  }
  uint64_t wanted = 0;
  if (loop.may_join_chunks && !habit.rounds) {
    // Shorter towards the end, and never so long that a stretch of heavy iterations would fall to
    // one.
    const uint64_t stride = habit.parallel_stride.iterations();
    const uint64_t fair = std::max(stride / 4, (loop.iterations - phase.next) / phase.threads);
    wanted = std::min({stride, fair, loop.iterations / (copying_ns != 0 ? 1 : 8) / phase.threads});
  }
  const Share share{++phase.positions, phase.next,
                    phase.is_over.load() ? 0 : count_from(loop, phase.next, wanted)};
  phase.next += share.count;
  phase.mutex.unlock();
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

void run_ahead(Transaction& tx, ParallelPhase& phase, Share& share, bool is_timed) {
  tx.ticket.loop = &pool_positions;
  tx.ticket.caller = &phase.caller;
  const bool has_rerun =
      tm_begin(&tx, TM_FLAG_ORDERED, share.position, phase.loop.site) == TM_RESTARTED;
  const uint64_t began = is_timed ? now_ns() : 0;
  if (!pool_positions.is_closed() && iterate_over(tx, phase.loop, share)) {
    // Running alone makes the break final, and sends every later share back to the test above.
    become_irrevocable(tx);
    pool_positions.close();
    phase.is_over.store(true);
  }
  share.ns = is_timed ? now_ns() - began + 1 : 0;
  share.has_rerun = has_rerun;
  share.rounds = (tx.flags & Transaction::kRounds) != 0;
  end(tx);
}

void share_in(void* argument) {
  ParallelPhase& phase = *static_cast<ParallelPhase*>(argument);
  Transaction& tx = registered_transaction();
  Sequencer* const own_sequencer = tx.standing_sequencer;
  tx.set_standing_sequencer(phase.callers_sequencer);
  Share share{0, 0, 0};
  for (int loss = 0; (share = take_share(phase, share, copying_ns(tx))).count != 0;) {
    run_ahead(tx, phase, share, phase.loop.may_join_chunks);
    loss = std::max(0, loss + (share.has_rerun ? kCostOfRerun : -kGainOfSuccess));
    if (loss >= kMostLoss) phase.has_given_up.store(true);
    const bool is_late = share.position % kChunksPerLook == 0 && now_ns() >= phase.until_ns;
    if (loss >= kMostLoss || is_late) phase.is_over.store(true);
  }
  tx.set_standing_sequencer(own_sequencer);
}

void run_with_pool(Transaction& caller, const Loop& loop, unsigned threads) {
  // A program that names a chunk so long has divided the work itself.
  constexpr uint64_t kFewChunksEach = 4;
  const bool is_divided =
      !loop.may_join_chunks && loop.iterations / loop.chunk <= kFewChunksEach * threads;
  Habit fresh;
  Habit& habit = is_divided ? fresh : habit_of(loop);
  for (uint64_t next = 0; next != loop.iterations;) {
    const uint64_t first = next;
    const uint64_t began = now_ns();
    const uint64_t until = began + habit.pilot.left_ns();
    bool has_given_up = false;
    if (habit.pilot.is_bold()) {
      ParallelPhase phase{loop,    habit, caller.ticket.self, caller.standing_sequencer,
                          threads, until};
      phase.next = first;
      pool_positions.reset(1);
      pool.run(threads - 1, share_in, &phase);
      if (pool_positions.is_closed()) return;
      next = phase.next;
      has_given_up = phase.has_given_up.load();
    } else {
      next = run_ordered_phase(caller, loop, first, habit.ordered_stride, until, threads);
    }
    const bool falls_back = habit.pilot.note(next - first, now_ns() - began, has_given_up);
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
  run_ordered_phase(caller, loop, 0, stride, UINT64_MAX, 0);
}

}  // namespace libtm::core
