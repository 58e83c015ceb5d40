#include "order/round_robin.hpp"

#include <unistd.h>

#include "order/positions.hpp"
#include "order/thread_names.hpp"
#include "platform/machine/pages.hpp"
#include "platform/text/message.hpp"
#include "platform/time.hpp"

namespace libtm::core {
namespace {

// For waits that a correct program may never end.
constexpr uint64_t kPatienceNs = 1'000'000'000;

bool is_out_of_patience(uint64_t& since) {
  const uint64_t now = now_ns();
  if (since == 0) since = now;
  return now - since >= kPatienceNs;
}

}  // namespace

// ---- Passing the turn ----

bool RoundRobin::wants_turn(uint32_t slot) const {
  const Slot& other = slots_[slot];
  if (other.state.load() < State::present || other.is_skipped.load()) return false;
  const uint64_t position = other.position.load();
  if (position != 0 && position > other.positions.load()->current()) return false;
  const uint64_t phase = other.phase.load();
  return phase == 0 || other.phases.load()->has_reached(phase);
}

uint32_t RoundRobin::next_after(uint32_t holder) const {
  const uint32_t size = size_.load();
  for (uint32_t left = size; left != 0; --left) {
    holder = holder + 1 < size ? holder + 1 : 0;
    if (wants_turn(holder)) return holder;
  }
  return kVacant;
}

// A thread changes its slot and then looks at the turn; this changes the turn and then looks at the
// slot. So one of the two sees that the turn has come to a slot that does not want it.
void RoundRobin::advance(uint64_t turn) {
  for (uint32_t next = next_after(holder_of(turn));; next = next_after(next)) {
    const uint64_t passed = (turn | kVacant) + 1 + next;
    if (!turn_.compare_exchange_strong(turn, passed)) return;
    fence_after_load();
    turn = passed;
    if (next == kVacant) break;
    if (wants_turn(next)) return slots_[next].called.notify_all();
  }
  // A thread may have come back since the search.
  for (uint32_t slot = 0; slot < size_.load(); ++slot) slots_[slot].called.notify_all();
}

void RoundRobin::decline(uint32_t slot) {
  const uint64_t turn = turn_.load();
  if (holder_of(turn) == slot && !wants_turn(slot)) advance(turn);
}

void RoundRobin::join(Ticket& ticket) {
  if (ticket.acting_for == nullptr)
    set_needs_turn(ticket.self.slot, true);  // a chunk may never take one
  if (!ticket.is_in_program_order()) return;
  slots_[ticket.self.slot].positions.store(&positions_of(ticket));
  slots_[ticket.self.slot].position.store(ticket.position);
  decline(ticket.self.slot);
}

bool RoundRobin::try_take_turn(Ticket& ticket) {
  const uint64_t turn = turn_.load();
  if (holder_of(turn) == ticket.member().slot) return true;
  if (ticket.is_in_program_order() && positions_go_first_.load()) return true;
  if (holder_of(turn) != kVacant) return false;
  advance(turn);
  return holder_of(turn_.load()) == ticket.member().slot;
}

bool RoundRobin::take_turn(Ticket& ticket, Alarm& alarm) {
  const uint32_t slot = ticket.member().slot;
  set_needs_turn(slot, true);
  uint64_t seen = turn_.load();
  uint64_t since = 0;
  const auto has_come = [&] {
    if (try_take_turn(ticket)) return true;
    const uint64_t turn = turn_.load();
    if (turn != seen) since = 0;
    seen = turn;
    const uint32_t holder = holder_of(turn);
    return holder != kVacant && holder != slot && may_go_out_of_turn(ticket, holder, since);
  };
  const WaitHints hints{
      .expect = next_after(holder_of(seen)) == slot ? Expect::next : expect_behind(size_.load()),
      .fenced = true,
      .progress = &turn_};
  return alarm.wait_until(
      slots_[slot].called, has_come, [&] { explain_stall(slot); }, hints);
}

void RoundRobin::yield_turn(Ticket& ticket) {
  const uint32_t slot = ticket.member().slot;
  const uint64_t turn = turn_.load();
  if (holder_of(turn) == slot && next_after(slot) != slot) advance(turn);
}

void RoundRobin::pass_turn(Ticket& ticket) {
  if (ticket.is_in_program_order()) slots_[ticket.self.slot].position.store(0);
  set_needs_turn(ticket.member().slot, false);
  yield_turn(ticket);
}

void RoundRobin::skip_until(const Phases& phases, uint64_t phase, const Member& member) {
  const uint64_t turn = turn_.load();
  slots_[member.slot].phases.store(&phases);
  slots_[member.slot].phase.store(phase);
  set_needs_turn(member.slot, false);
  if (holder_of(turn) == member.slot) return advance(turn);
  decline(member.slot);
}

void RoundRobin::skip(uint32_t slot) {
  slots_[slot].is_skipped.store(true);
  decline(slot);
}

// ---- Waiting for what the others do between turns ----

// Release: pairs with find_running().
void RoundRobin::set_needs_turn(uint32_t slot, bool needs_turn) {
  slots_[slot].needs_turn.store(needs_turn, std::memory_order_release);
}

uint32_t RoundRobin::find_running(uint32_t except) const {
  for (uint32_t slot = 0; slot < size_.load(); ++slot) {
    if (slot == except || slots_[slot].needs_turn.load() || !wants_turn(slot)) continue;
    const bool is_unborn = slots_[slot].state.load() == State::due_to_enter &&
                           members_.load() == 1 && is_only_thread();
    if (!is_unborn) return slot;
  }
  return kVacant;
}

bool RoundRobin::have_others_stopped(Ticket& ticket) const {
  return !waits_for_stops_.load() || find_running(ticket.member().slot) == kVacant;
}

// Nobody signals this, but sleeps are timed.
void RoundRobin::wait_until_others_stop(Ticket& ticket) {
  const uint32_t slot = ticket.member().slot;
  const auto give_up = [&] {
    const uint32_t running = find_running(slot);
    if (running == kVacant) return;
    waits_for_stops_.store(false);
    warn(
        "stalled: thread %u reads or writes split data, and waits for thread %u to come to its "
        "turn; it goes on, and the reductions that such accesses see now depend on timing. A "
        "thread that blocks outside libtm must call TM_PAUSE first, or use TM_BARRIER",
        slot, running);
  };
  wait_until(
      slots_[slot].called, [&] { return have_others_stopped(ticket); }, give_up);
}

// ---- When the turn does not come ----

bool RoundRobin::may_go_out_of_turn(const Ticket& ticket, uint32_t holder, uint64_t& since) {
  const State state = slots_[holder].state.load();
  // The main thread before it starts its workers, or after it has joined them.
  if (state == State::due_to_enter) return members_.load() == 1 && is_only_thread();
  if (state == State::due_to_resume) {
    if (is_out_of_patience(since) && go_on_without(State::due_to_resume, State::paused)) {
      warn(
          "all threads paused, and thread %u has not resumed with the others; the round goes on, "
          "and the commit order now depends on timing. Call TM_BARRIER after TM_RESUME to fix it",
          holder);
    }
    return false;
  }
  if (!ticket.is_in_program_order() || !is_out_of_patience(since)) return false;
  if (!positions_go_first_.exchange(true)) {
    warn(
        "thread %u keeps the turn, so ordered transactions now follow their positions alone, and "
        "their order among unordered ones depends on timing; block only after TM_PAUSE",
        holder);
  }
  return true;
}

bool RoundRobin::go_on_without(State due, State away) {
  bool has_excused = false;
  mutex_.lock();
  waits_for_returns_ = false;
  for (uint32_t slot = 0; slot < size_.load(); ++slot) {
    if (slots_[slot].state.load() != due) continue;
    slots_[slot].state.store(away);
    decline(slot);
    has_excused = true;
  }
  mutex_.unlock();
  return has_excused;
}

void RoundRobin::explain_stall(uint32_t slot) {
  const uint32_t holder = holder_of(turn_.load());
  if (holder == kVacant) return;
  if (slots_[holder].state.load() != State::due_to_enter) {
    warn(
        "stalled: thread %u waits for its turn, and thread %u (system thread %d) holds it; a "
        "thread that blocks outside libtm must call TM_PAUSE first, or use TM_BARRIER",
        slot, holder, slots_[holder].system_id.load());
  } else if (go_on_without(State::due_to_enter, State::exited)) {
    warn(
        "stalled: thread %u holds the turn and has not called TM_THREAD_ENTER(%u); the round goes "
        "on without it, and the commit order now depends on timing. Give TM_STARTUP the number of "
        "threads that enter, with ids from 0",
        holder, holder);
  }
}

// ---- Coming and going ----

void RoundRobin::form(uint32_t size, Member* caller) {
  mutex_.lock();
  if (slots_ == nullptr) {
    // Zeroed memory is a valid slot, and only the slots in use become resident.
    slots_ = static_cast<Slot*>(map_shared_table(kMostSlots * sizeof(Slot)));
    if (slots_ == nullptr) die("out of memory while starting; raise the memory limit");
  }
  const bool has_caller_slot = caller != nullptr && caller->slot != Member::kNone;
  if (members_.load() == (has_caller_slot ? 1 : 0)) {
    if (has_caller_slot) caller->slot = Member::kNone;
    members_.store(0);
    for (uint32_t slot = 0; slot < size; ++slot) {
      slots_[slot].state.store(State::due_to_enter);
      slots_[slot].phase.store(0);
      slots_[slot].position.store(0);
    }
    waits_for_returns_ = true;
    positions_go_first_.store(false);
    waits_for_stops_.store(true);
    size_.store(size);
    turn_.fetch_or(kVacant);
  }
  mutex_.unlock();
}

// The first to come back to an empty round waits for all who left as it did, so that the order
// does not depend on who was first.
void RoundRobin::come_back(uint32_t slot, State away, State due) {
  const uint32_t size = size_.load();
  bool is_empty = waits_for_returns_;
  for (uint32_t other = 0; is_empty && other < size; ++other) {
    is_empty = slots_[other].state.load() < State::present;
  }
  for (uint32_t other = 0; is_empty && other < size; ++other) {
    if (slots_[other].state.load() == away) slots_[other].state.store(due);
  }
  slots_[slot].state.store(State::present);
}

bool RoundRobin::add(Member& member, long id) {
  mutex_.lock();
  if (id >= 0 && id < size_.load()) {
    const State state = slots_[id].state.load();
    if (state == State::exited || state == State::due_to_enter) {
      member.slot = id;
      set_needs_turn(id, false);
      slots_[id].system_id.store(gettid());
      members_.fetch_add(1);
      come_back(id, State::exited, State::due_to_enter);
    }
  }
  mutex_.unlock();
  return member.slot != Member::kNone;
}

void RoundRobin::remove(Member& member) {
  mutex_.lock();
  slots_[member.slot].state.store(State::exited);
  members_.fetch_sub(1);
  decline(member.slot);
  mutex_.unlock();
  member.slot = Member::kNone;
}

void RoundRobin::pause(const Member& member) {
  mutex_.lock();
  if (is_present(member)) slots_[member.slot].state.store(State::paused);
  decline(member.slot);
  mutex_.unlock();
}

void RoundRobin::resume(const Member& member) {
  mutex_.lock();
  if (!is_present(member)) come_back(member.slot, State::paused, State::due_to_resume);
  mutex_.unlock();
}

bool RoundRobin::is_present(const Member& member) const {
  return member.slot != Member::kNone && slots_[member.slot].state.load() == State::present;
}

void RoundRobin::after_fork(const Member* survivor) {
  mutex_.reset();
  if (members_.load() == 0) return;
  const uint32_t own = survivor != nullptr ? survivor->slot : Member::kNone;
  for (uint32_t slot = 0; slot < size_.load(); ++slot) {
    if (slot == own) continue;
    slots_[slot].state.store(State::exited);
    recall(slot);
    slots_[slot].phase.store(0);
    slots_[slot].position.store(0);
  }
  waits_for_returns_ = false;
  members_.store(own != Member::kNone ? 1 : 0);
  turn_.fetch_or(kVacant);
}

}  // namespace libtm::core
