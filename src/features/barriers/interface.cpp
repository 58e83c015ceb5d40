#include <tm/barrier.h>

#include "features/barriers/payoff.hpp"
#include "features/barriers/speculation.hpp"
#include "order/phases.hpp"
#include "order/standing_order.hpp"
#include "platform/sanitizers.hpp"
#include "platform/sync/recycler.hpp"
#include "platform/time.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/memory/reclamation.hpp"

using namespace libtm::core;

struct tm_barrier {
  Phases phases;
  Payoff payoff;
};

namespace {

constinit Recycler<tm_barrier> barriers;
constinit Payoff program_payoff;

constexpr uint64_t kHardwareDepth = 8;  // the limit in Pedrero's thesis

void prepare_to_arrive(Phases& phases, const char* macro) {
  require_outside(macro);
  if (phases.threads() == 0) {
    misuse("a barrier does not know how many threads meet; call TM_BARRIER_INIT first");
  }
  // A merge often follows, and then need not stop this thread.
  if (Transaction* tx = current_if_registered()) tx->set_reduces_freely(false);
  show_release(&phases);
}

bool hardware_tracks_plain_accesses() {
  const Engine* engine =
      chosen_engine.load();  // null in a constructor that runs before the library's
  return engine != nullptr && engine->tracks_plain_accesses != nullptr &&
         engine->tracks_plain_accesses();
}

// Null if the thread must wait instead: its transactions already follow another order.
Speculation* own_speculation() {
  Transaction& tx = registered_transaction();
  return tx.standing_sequencer == nullptr ? Speculation::find_or_create(tx) : nullptr;
}

// It arrives while it holds the turn, so that the last arrival brings the others back at a fixed
// point of the order even while threads that do not meet go on committing.
uint64_t arrive_in_order(Phases& phases) {
  Transaction* tx = current_if_registered();
  if (tx == nullptr || !standing_order.round.is_present(tx->ticket.self)) return phases.arrive();
  Alarm never_raised;
  tx->ticket.has_position = false;
  standing_order.round.take_turn(tx->ticket, never_raised);
  const uint64_t phase = phases.arrive();
  standing_order.round.skip_until(phases, phase, tx->ticket.self);
  return phase;
}

void wait_for(Phases& phases, uint64_t phase) {
  Alarm never_raised;
  phases.wait_for(phase, never_raised);
  show_acquire(&phases);
}

void meet(Phases& phases) { wait_for(phases, arrive_in_order(phases)); }

void pass(Phases& phases) {
  prepare_to_arrive(phases, "TM_BARRIER");
  Speculation* speculation = hardware_tracks_plain_accesses() ? own_speculation() : nullptr;
  if (speculation == nullptr) return meet(phases);
  const uint64_t phase = phases.arrive();
  if (!phases.has_reached(phase)) speculation->pass_in_hardware(phases, phase, kHardwareDepth);
}

// The caller's frames lie from `frame_begin` to `frame_end`.
[[gnu::always_inline]] inline void pass_early(Phases& phases, Payoff& payoff, long depth,
                                              void* frame_begin, void* frame_end) {
  prepare_to_arrive(phases, "TM_BARRIER_SPEC");
  if (depth < 0) {
    misuse("TM_BARRIER_SPEC(%ld) is not a number of transactions; give 0 or more", depth);
  }
  Speculation* speculation = depth != 0 ? own_speculation() : nullptr;
  if (speculation == nullptr) return meet(phases);
  const uint64_t phase = phases.arrive(
      [&] { attempts_may_overlap.load() ? payoff.end_phase(now_ns) : payoff.skip_phase(); });
  if (!payoff.should_run_ahead() || phases.has_reached(phase)) return wait_for(phases, phase);
  if (hardware_tracks_plain_accesses()) return speculation->pass_in_hardware(phases, phase, depth);
  speculation->pass(phases, phase, depth, frame_begin, frame_end);
}

void require_threads(const char* function, long threads) {
  if (threads < 1) misuse("%s(%ld) is not a number of threads; give 1 or more", function, threads);
}

Phases& phases_of(tm_barrier* barrier) {
  if (barrier == nullptr)
    misuse("a barrier is null; make one with tm_barrier_new, and check the result");
  return barrier->phases;
}

}  // namespace

void tm_barrier_init(long threads) {
  require_outside("TM_BARRIER_INIT");
  require_threads("TM_BARRIER_INIT", threads);
  program_phases.set_threads(threads);
}

void tmbarrier() { pass(program_phases); }

void tm_barrier_spec(long depth, void* frame_end) {
  pass_early(program_phases, program_payoff, depth, __builtin_dwarf_cfa(), frame_end);
}

// A recycled one goes on from its phase, so a thread that is slow to wake still finds its own
// passed.
tm_barrier* tm_barrier_new(long threads) {
  require_threads("tm_barrier_new", threads);
  tm_barrier* barrier = barriers.take();
  if (barrier == nullptr) return nullptr;
  barrier->phases.set_threads(threads);
  barrier->payoff.reset();
  return barrier;
}

void tm_barrier_free(tm_barrier* barrier) {
  if (barrier == nullptr) return;
  require_outside("tm_barrier_free");
  if (barrier->phases.has_waiters())
    misuse("tm_barrier_free while threads wait at it; let the others arrive first");
  barriers.give_back(*barrier);
}

void tm_barrier_at(tm_barrier* barrier) { pass(phases_of(barrier)); }

void tm_barrier_spec_at(tm_barrier* barrier, long depth, void* frame_end) {
  Phases& phases = phases_of(barrier);
  pass_early(phases, barrier->payoff, depth, __builtin_dwarf_cfa(), frame_end);
}
