#include "order/standing_order.hpp"

#include "order/positions.hpp"

namespace libtm::core {

constinit StandingOrder standing_order;

namespace {

// A restart on a stale snapshot must not cost the turn, since that would depend on timing. So the
// turn goes only after reruns that began while the transaction held it.
constexpr unsigned kRestartsPerTurn = 3;

template <class Part>
bool take(Part& part, unsigned stage, unsigned wanted, Ticket& ticket, Alarm* alarm) {
  if ((wanted & ticket.turns_wanted & ~ticket.turns_held & stage) == 0) return true;
  if (!part.try_take_turn(ticket) && (alarm == nullptr || !part.take_turn(ticket, *alarm))) {
    return false;
  }
  ticket.turns_held |= stage;
  return true;
}

}  // namespace

void StandingOrder::join(Ticket& ticket) {
  ticket.turns_held = 0;
  ticket.restarts = 0;
  ticket.turns_wanted = ticket.has_position ? kPosition : 0U;
  if (ticket.is_logged)
    ticket.turns_wanted |= (is_replaying ? kReplay : 0U) | (is_recording ? kRecord : 0U);
  if (round.is_present(ticket.member())) {
    ticket.turns_wanted |= kRound;
    round.join(ticket);
  }
}

// A transaction with a position cannot wait here, and takes this turn just before its other one.
bool StandingOrder::wait_to_start(Ticket& ticket) {
  if ((ticket.turns_wanted & kRound) == 0) return false;
  ticket.turns_wanted |= kStart;
  Alarm never_raised;
  return !ticket.has_position && pass_start(ticket, &never_raised);
}

bool StandingOrder::pass_start(Ticket& ticket, Alarm* alarm) {
  if ((ticket.turns_wanted & kStart) == 0) return true;
  if (!take(round, kStart, kStart, ticket, alarm)) return false;
  ticket.turns_wanted &= ~kStart;
  round.yield_turn(ticket);
  return true;
}

bool StandingOrder::take_stages(Ticket& ticket, Alarm* alarm, unsigned stages) {
  if (ticket.has_position) {
    Positions& positions = positions_of(ticket);
    if (!take(positions, kPosition, stages, ticket, alarm)) return false;
    // How many chunks start beyond a loop's end depends on timing, so they are no events.
    if (positions.is_closed()) return true;
  }
  return pass_start(ticket, alarm) && take(round, kRound, stages, ticket, alarm) &&
         take(replayer, kReplay, stages, ticket, alarm) &&
         take(recorder, kRecord, stages, ticket, alarm);
}

// Most turns have one stage, and this is on the way from one commit to the next.
bool StandingOrder::try_take_turn(Ticket& ticket) {
  if (ticket.turns_wanted == kRecord) return take(recorder, kRecord, kRecord, ticket, nullptr);
  if (ticket.turns_wanted == kRound) return take(round, kRound, kRound, ticket, nullptr);
  return take_stages(ticket, nullptr);
}

// The round looks at the program's positions to find the next slot, so they move first. A loop's
// move last, since its next chunk has the same slot.
void StandingOrder::pass_turn(Ticket& ticket) {
  const unsigned held = ticket.turns_held;
  if ((held & kRecord) != 0) recorder.pass_turn(ticket);
  if ((held & kReplay) != 0) replayer.pass_turn(ticket);
  if ((held & kPosition) != 0 && ticket.acting_for == nullptr)
    positions_of(ticket).pass_turn(ticket);
  if ((held & kRound) != 0) round.pass_turn(ticket);
  if (ticket.acting_for != nullptr) positions_of(ticket).pass_turn(ticket);
}

void StandingOrder::stand_aside(Ticket& ticket) {
  if ((ticket.turns_held & kRecord) != 0) recorder.unlock();
  if ((ticket.turns_held & kRound) != 0) round.skip(ticket.member().slot);
  ticket.turns_held &= ~(kRecord | kRound);
  ticket.holds_turn = false;
}

void StandingOrder::come_back(Ticket& ticket) {
  if ((ticket.turns_wanted & kRound) != 0) round.recall(ticket.member().slot);
}

// The program may be waiting for a commit. In a replay that comes before this one's turn; in the
// round it may take further laps.
void StandingOrder::restarted(Ticket& ticket) {
  ticket.holds_turn = false;
  if ((ticket.turns_held & kRecord) != 0) recorder.unlock();
  ticket.turns_held &= ~kRecord;
  if ((ticket.turns_held & kRound) != 0 && ++ticket.restarts == kRestartsPerTurn) {
    ticket.restarts = 0;
    ticket.turns_held &= ~kRound;
    round.yield_turn(ticket);
  }
  Alarm never_raised;
  take_stages(ticket, &never_raised, ~kRecord);
}

}  // namespace libtm::core
