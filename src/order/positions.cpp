#include "order/positions.hpp"

#include <cinttypes>

#include "platform/text/message.hpp"

namespace libtm::core {

constinit Positions program_positions;

bool Positions::try_take_turn(Ticket& ticket) {
  const uint64_t current = turn_.current();
  if (current < ticket.position) return false;
  if (current == ticket.position && turn_.claim(current)) return true;
  ticket.misuse =
      "is used twice or has already passed; give each ordered transaction its own position, "
      "counting from 1, or start a new sequence with TM_ORDER_RESET";
  return false;
}

bool Positions::take_turn(Ticket& ticket, Alarm& alarm) {
  const auto explain = [&] {
    if (ticket.acting_for != nullptr) {
      return warn("stalled: a parallel loop waits for its chunk %" PRIu64
                  "; an iteration must not wait for a later one, or block",
                  turn_.current() - 1);
    }
    warn("stalled: position %" PRIu64 " waits for its turn, and position %" PRIu64
         " has not committed; positions must have no gaps, and each thread must run its own in "
         "rising order",
         ticket.position, turn_.current());
  };
  return turn_.wait_for(ticket.position, alarm, explain) && try_take_turn(ticket);
}

void Positions::pass_turn(Ticket& ticket) {
  ticket.acting_for = nullptr;
  turn_.pass_to(ticket.position + 1);
}

void Positions::reset(uint64_t first) {
  is_closed_.store(false);
  turn_.restart_at(first);
}

}  // namespace libtm::core
