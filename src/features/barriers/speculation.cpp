#include "features/barriers/speculation.hpp"

#include <algorithm>

#include <functional>
#include "config/settings.hpp"
#include "features/ranks.hpp"
#include "runtime/access/detours.hpp"
#include "runtime/core/attempt.hpp"
#include "runtime/core/commit.hpp"
#include "runtime/ordering/turns.hpp"
#include "runtime/reductions/pending.hpp"
#include "runtime/threads/per_thread.hpp"

namespace libtm::core {
namespace {

// Each has lines of its own, since a hardware transaction writes it.
constinit PerThread<Speculation> speculations;

// Null unless the thread has passed a barrier that it has not seen open.
Speculation* speculation_of(const Transaction& tx) {
  const bool may_have = tx.standing_sequencer != nullptr && tx.standing_sequencer->is_provisional();
  return may_have ? speculations.find(tx) : nullptr;
}

// An ordered transaction has a turn of its own, and another runtime's begin its own way back.
bool can_run_ahead(const Transaction& tx) {
  return (tx.flags & TM_FLAG_ORDERED) == 0 && tx.start.resume == nullptr;
}

// A return to the barrier would jump over its destructors.
bool must_unwind(const Transaction& tx) { return (tx.flags & TM_FLAG_DESTRUCTORS) != 0; }

bool has_commit_callback(const Transaction& tx) {
  return tx.leftovers != nullptr || std::ranges::any_of(tx.actions, [](const Action& action) {
           using enum Action::Kind;
           return action.kind == on_commit || action.kind == destroy_on_commit ||
                  action.kind == release_on_commit;
         });
}

void mark_inside(Transaction& tx) {
  tx.depth = 1;
  tx.checkpoint = &tx.inner_checkpoint;
}

}  // namespace

constinit const Hooks Speculation::kHooks{
    .rank = rank::barriers,
    .begin =
        [](Transaction& tx) {
          if (Speculation* own = speculation_of(tx)) own->begin_inner();
        },
    .end_inner =
        [](Transaction& tx) {
          if (tx.is_provisional() && !tx.is_diverted()) speculation_of(tx)->end_inner();
        },
    .wrap = Shadow::wrap,
    .forget = [](Transaction& tx, uintptr_t begin,
                 size_t bytes) { speculations.find(tx)->shadow_.forget(begin, bytes); },
    .before_restart =
        [](Transaction& tx, Cause cause) {
          if (tx.is_provisional()) speculation_of(tx)->after_rollback(cause);
        },
    .commit_postponed =
        [](Transaction& tx) {
          if (Speculation* own = speculation_of(tx)) own->finish();
        },
    .thread_exit =
        [](Transaction& tx) {
          if (Speculation* own = speculation_of(tx)) own->can_return_ = false;
        },
    .before_fork =
        [] {
          if (Transaction::from(tm_current).state != State::paused) return;
          misuse(
              "fork while running ahead of a barrier cannot be undone; call TM_BARRIER_SYNC first");
        },
};

Speculation* Speculation::find_or_create(Transaction& tx) {
  attach(kHooks);
  return speculations.try_of(tx, std::ref(tx));
}

bool Speculation::tracks_plain_accesses() const {
  return tx_.hardware != nullptr && tx_.hardware->tracks_plain_accesses;
}

// ---- Algorithm 9: the barrier ----

void Speculation::arrive_early(Phases& phases, uint64_t phase, uint64_t depth) {
  phases_ = &phases;
  phase_ = phase;
  depth_ = depth;
  has_frames_ = false;
  can_return_ = true;
  lookahead_.reached_barrier(depth, settings.htm_retries);
  tx_.set_standing_sequencer(this);
  tx_.counters[Event::barriers_passed_early].add();
}

void Speculation::pass_in_hardware(Phases& phases, uint64_t phase, uint64_t depth) {
  arrive_early(phases, phase, depth);
  mark_inside(tx_);
  tx_.flags = 0;
  if (open(true)) return step_between();
  tx_.depth = 0;
  tx_.checkpoint = &tx_.start.checkpoint;
  wait_and_stop();
}

void Speculation::pass(Phases& phases, uint64_t phase, uint64_t depth, const void* frame_begin,
                       const void* frame_end) {
  arrive_early(phases, phase, depth);
  frame_begin_ = bits_of(frame_begin);
  has_frames_ =
      depth > 1 && frame_end != nullptr && frames_.save(frame_end) != SavedFrames::Outcome::failed;
  if (!has_frames_) depth_ = 1;
}

void Speculation::finish() {
  if (tx_.state != State::paused) return wait_and_stop();
  tx_.become(State::concurrent);
  mark_inside(tx_);
  use(tx_, *tx_.access);
  commit(Event::commits_spec_barrier);
}

void Speculation::wait_and_stop() {
  Alarm never_raised;
  phases_->wait_for(phase_, never_raised);
  show_acquire(phases_);
  tx_.standing_sequencer = nullptr;
}

// ---- Algorithm 10: begin ----

// False, with no attempt left, if the engine waited for the barrier instead.
bool Speculation::open(bool needs_hardware) {
  tx_.sequencer = this;
  tx_.flags |= Transaction::kHasChores;
  tx_.ticket.has_position = false;
  start_attempt(tx_);
  if (tx_.ticket.holds_turn || (needs_hardware && !tracks_plain_accesses())) {
    tx_.engine->rollback(tx_);
    forget_accesses(tx_);
    Gate::leave(tx_.presence);
    tx_.become(State::idle);
    forget_attempt();
    return false;
  }

  if (!tracks_plain_accesses()) {
    shadow_.cover(tx_, tx_.hardware != nullptr);
    // Whoever meets it evicts it, and never frees what it may still compare.
    tx_.presence.become(Activity::parked_dirty);
  }
  return true;
}

void Speculation::cover_frames() {
  tx_.stack_top = std::max(tx_.stack_top, tx_.start.checkpoint.stack_pointer);
}

void Speculation::begin_inner() {
  if (tx_.state == State::paused) return begin_next();
  if (must_unwind(tx_)) {
    has_frames_ = false;
    depth_ = 1;
  }
  begin_first();
}

bool Speculation::begin_first() {
  const unsigned own_flags = tx_.flags;
  const bool is_early = can_run_ahead(tx_) && !has_barrier_opened();
  if (has_frames_) tx_.flags = 0;
  if (!is_early || !open(false)) {
    tx_.flags = own_flags;
    wait_and_stop();
    return false;
  }
  tx_.depth = 2;
  const ReturnPoint own_start = tx_.start;
  if (has_frames_) tx_.start.checkpoint.stack_pointer = frame_begin_;
  cover_frames();
  if ((own_flags & TM_FLAG_CANCELLABLE) != 0) open_savepoint(tx_, own_start);
  return true;
}

void Speculation::begin_next() {
  const bool joins = can_run_ahead(tx_) && !must_unwind(tx_);
  const unsigned own_flags = tx_.flags;
  const ReturnPoint own_start{tx_.inner_checkpoint, tx_.start.resume};
  tx_.flags = outer_flags_;
  tx_.start.resume = nullptr;
  if (!joins) {
    finish();
    mark_inside(tx_);
    tx_.flags = own_flags;
    tx_.start = own_start;
    return;
  }
  tx_.become(State::concurrent);
  tx_.depth = 2;
  use(tx_, *tx_.access);
  if (tracks_plain_accesses()) tx_.start = own_start;
  cover_frames();
  if ((own_flags & TM_FLAG_CANCELLABLE) != 0) open_savepoint(tx_, own_start);
}

bool Speculation::should_retry(Failure failure) {
  tx_.counters[Event::speculations_lost].add();
  const bool is_worth_it = failure == Failure::overflow
                               ? lookahead_.after_overflow()
                               : failure == Failure::conflict && lookahead_.after_conflict();
  return is_worth_it && !has_barrier_opened();
}

void Speculation::forget_attempt() {
  shadow_.clear();

  ended_ = 0;
  tx_.sequencer = nullptr;
  tx_.ticket.holds_turn = false;
}

void Speculation::after_rollback(Cause cause) {
  forget_attempt();
  tx_.conflicts = 0;
  tx_.winner = {};
  const bool goes_again = should_retry(failure_of(cause));
  if (!goes_again) wait_and_stop();
  if (has_frames_) {
    become_idle(tx_);
    if (can_return_) frames_.restore();
    misuse(
        "a thread exited while its transactions ran ahead of a barrier, and they must run again; "
        "call TM_BARRIER_SYNC before the function with TM_BARRIER_SPEC returns");
  }
  if (goes_again && begin_first()) jump_to(tx_.start.checkpoint, TM_RESTARTED);
}

// ---- Algorithm 11: commit ----

void Speculation::step_between() {
  tx_.become(State::paused);
  outer_flags_ = tx_.flags;
  tx_.depth = 0;
  tx_.expose(kOutsideAccess);
}

bool Speculation::is_at_limit() const {
  if (ended_ >= depth_ || (tx_.hardware != nullptr && ended_ >= lookahead_.depth())) return true;
  // Plain code follows, which expects reductions folded and unlinked data safe.
  if (tracks_plain_accesses() && (!tx_.updates.empty() || gate.is_privatizing())) return true;
  return shadow_.hides_private_write(tx_) || has_commit_callback(tx_);
}

void Speculation::end_inner() {
  ++ended_;
  if (tx_.hardware != nullptr ? tx_.hardware->try_take_turn(tx_) : has_barrier_opened()) {
    commit(Event::commits_spec_normal);
  } else if (is_at_limit()) {
    commit(Event::commits_spec_limit);
  } else {
    seal_pending(tx_);
    step_between();
  }
}

void Speculation::commit(Event path) {
  path_ = path;
  if (tx_.hardware != nullptr) {
    tx_.hardware->take_turn(tx_);
  } else if (!take_turn(tx_.ticket, tx_.presence.alarm)) {
    restart(tx_, Cause::killed);
  }
  tx_.ticket.holds_turn = true;
  if (!tracks_plain_accesses()) shadow_.catch_up(tx_);
  end(tx_);
}

void Speculation::pass_turn(Ticket& /*ticket*/) {
  tx_.counters[Event::commits].add(ended_ - 1);  // the outer one has been counted
  tx_.counters[path_].add(ended_);
  show_acquire(phases_);
  if (path_ == Event::commits_spec_limit) lookahead_.committed_at_limit();

  ended_ = 0;
  tx_.standing_sequencer = nullptr;
}

}  // namespace libtm::core
