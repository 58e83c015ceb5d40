#pragma once

#include <atomic>
#include <cstdint>

#include "order/sequencer.hpp"
#include "order/turn.hpp"

namespace libtm::core {

// The order that a program gives with TM_BEGIN_ORD, or that of a parallel loop's chunks.
class Positions final : public Sequencer {
 public:
  bool try_take_turn(Ticket& ticket) override;
  bool take_turn(Ticket& ticket, Alarm& alarm) override;
  void pass_turn(Ticket& ticket) override;

  uint64_t current() const { return turn_.current(); }
  bool is_turn_taken() const { return turn_.is_claimed(); }
  void reset(uint64_t first);

  // A loop that ends early: the positions that were handed out beyond its end commit nothing.
  void close() { is_closed_.store(true); }
  bool is_closed() const { return is_closed_.load(); }

 private:
  alignas(kCacheLine) std::atomic<bool> is_closed_{false};
  alignas(kCacheLine) Turn turn_{1};
};

extern constinit Positions program_positions;

inline Positions& positions_of(const Ticket& ticket) {
  return ticket.order != nullptr ? *ticket.order : program_positions;
}

}  // namespace libtm::core
