#pragma once

#include <cstdint>

#include "order/sequencer.hpp"
#include "order/turn.hpp"

namespace libtm::core {

// The order that a program gives with TM_BEGIN_ORD.
class Positions final : public Sequencer {
 public:
  bool try_take_turn(Ticket& ticket) override;
  bool take_turn(Ticket& ticket, Alarm& alarm) override;
  void pass_turn(Ticket& ticket) override { turn_.pass_to(ticket.position + 1); }

  void reset(uint64_t first) { turn_.restart_at(first); }

 private:
  Turn turn_{1};
};

extern constinit Positions program_positions;

}  // namespace libtm::core
