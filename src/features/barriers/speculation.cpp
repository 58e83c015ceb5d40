#include "features/barriers/speculation.hpp"

#include <algorithm>
#include <functional>

#include "config/settings.hpp"
#include "features/ranks.hpp"
#include "runtime/core/attempt.hpp"
#include "runtime/core/commit.hpp"
#include "runtime/core/suspension.hpp"
#include "runtime/ordering/turns.hpp"
#include "runtime/reductions/pending.hpp"
#include "runtime/threads/per_thread.hpp"

namespace libtm::core {
namespace {

// Each has lines of its own, since a hardware transaction writes it.
constinit PerThread<Speculation> speculations;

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

}  // namespace

constinit const Hooks Speculation::kHooks{
    .rank = rank::barriers,
    .wrap = WriteBuffer::wrap,
    .forget = [](Transaction& tx, uintptr_t begin,
                 size_t bytes) { speculations.find(tx)->buffer_.forget(begin, bytes); },
    .thread_exit =
        [](Transaction& tx) {
          Speculation* own = tx.standing_sequencer != nullptr ? speculations.find(tx) : nullptr;
          if (own != nullptr) own->can_return_ = false;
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
  open(0, true) ? suspend(tx_) : wait_and_stop();
}

void Speculation::pass(Phases& phases, uint64_t phase, uint64_t depth, const void* frame_begin,
                       const void* frame_end) {
  arrive_early(phases, phase, depth);
  frame_begin_ = bits_of(frame_begin);
  has_frames_ =
      depth > 1 && frame_end != nullptr && frames_.save(frame_end) != SavedFrames::Outcome::failed;
  if (!has_frames_) depth_ = 1;
}

void Speculation::commit_enclosed() {
  if (tx_.state != State::suspended) return wait_and_stop();
  resume(tx_);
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
bool Speculation::open(unsigned flags, bool needs_hardware) {
  start_enclosing(tx_, *this, flags);
  if (tx_.ticket.holds_turn || (needs_hardware && !tracks_plain_accesses())) {
    withdraw(tx_);
    return false;
  }
  if (!tracks_plain_accesses()) {
    buffer_.attach_to(tx_, tx_.hardware != nullptr);
    // Whoever meets it evicts it, and never frees what it may still compare.
    tx_.shared.become(Activity::parked_dirty);
  }
  return true;
}

bool Speculation::try_enclose() {
  if (tx_.state != State::suspended) return try_enclose_first();
  const Begin begin = latest_begin(tx_);
  if (!can_run_ahead(tx_) || must_unwind(tx_)) {
    commit_enclosed();
    begin_unenclosed(tx_, begin);
    return false;
  }
  resume(tx_);
  if (tracks_plain_accesses()) tx_.start = begin.start;
  enclose(tx_, begin);
  return true;
}

bool Speculation::try_enclose_first() {
  if (must_unwind(tx_)) {
    has_frames_ = false;
    depth_ = 1;
  }
  const Begin begin = latest_begin(tx_);
  if (!can_run_ahead(tx_) || has_barrier_opened() || !open(has_frames_ ? 0 : begin.flags, false)) {
    begin_unenclosed(tx_, begin);
    wait_and_stop();
    return false;
  }
  if (has_frames_) tx_.start.checkpoint.stack_pointer = frame_begin_;
  enclose(tx_, begin);
  return true;
}

bool Speculation::should_retry(Failure failure) {
  tx_.counters[Event::speculations_lost].add();
  const bool is_worth_it = failure == Failure::overflow
                               ? lookahead_.after_overflow()
                               : failure == Failure::conflict && lookahead_.after_conflict();
  return is_worth_it && !has_barrier_opened();
}

void Speculation::enclosing_has_failed(Failure failure) {
  buffer_.clear();
  ended_ = 0;
  stop_enclosing(tx_);
  const bool goes_again = should_retry(failure);
  if (!goes_again) wait_and_stop();
  if (has_frames_) {
    become_idle(tx_);
    if (can_return_) frames_.restore();
    misuse(
        "a thread exited while its transactions ran ahead of a barrier, and they must run again; "
        "call TM_BARRIER_SYNC before the function with TM_BARRIER_SPEC returns");
  }
  if (goes_again && try_enclose_first()) jump_to(tx_.start.checkpoint, TM_RESTARTED);
}

// ---- Algorithm 11: commit ----

bool Speculation::is_at_limit() const {
  if (ended_ >= depth_ || (tx_.hardware != nullptr && ended_ >= lookahead_.depth())) return true;
  // Plain code follows, which expects reductions folded and unlinked data safe.
  if (tracks_plain_accesses() && (!tx_.updates.empty() || gate.is_privatizing())) return true;
  return buffer_.hides_private_write(tx_) || has_commit_callback(tx_);
}

void Speculation::enclosed_has_ended() {
  ++ended_;
  if (tx_.hardware != nullptr ? tx_.hardware->try_take_turn(tx_) : has_barrier_opened()) {
    commit(Event::commits_spec_normal);
  } else if (is_at_limit()) {
    commit(Event::commits_spec_limit);
  } else {
    seal_pending(tx_);
    suspend(tx_);
  }
}

void Speculation::commit(Event path) {
  path_ = path;
  if (tx_.hardware != nullptr) {
    tx_.hardware->take_turn(tx_);
  } else if (!take_turn(tx_.ticket, tx_.shared.alarm)) {
    restart(tx_, Cause::killed);
  }
  tx_.ticket.holds_turn = true;
  if (!tracks_plain_accesses()) buffer_.catch_up(tx_);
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
