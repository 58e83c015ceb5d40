// The sequencer of a thread that is in the round, recorded or replayed. A transaction's turn is
// made of stages, which it takes in this order and keeps until it commits: its position, its place
// in the round or in the log being replayed, and the recorder's lock.
#pragma once

#include "order/recorder.hpp"
#include "order/replayer.hpp"
#include "order/round_robin.hpp"
#include "order/sequencer.hpp"

namespace libtm::core {

class StandingOrder final : public Sequencer {
 public:
  void join(Ticket& ticket) override;
  // After that, under `starts_in_turn`. False if there is nothing to wait for.
  bool wait_to_start(Ticket& ticket);
  bool imposes_order(const Ticket& ticket) const override { return ticket.turns_wanted != kRecord; }
  bool try_take_turn(Ticket& ticket) override;
  bool take_turn(Ticket& ticket, Alarm& alarm) override { return take_stages(ticket, &alarm); }
  void pass_turn(Ticket& ticket) override;
  void restarted(Ticket& ticket) override;

  // Before the thread sleeps in mid-transaction: gives up the stages that others can use meanwhile.
  void stand_aside(Ticket& ticket);
  void come_back(Ticket& ticket);

  bool has_log() const { return is_recording || is_replaying; }

  // Before a lone reduction of split data that takes no turn. False if the replay does not allow
  // it yet; see Replayer::wait_to_reduce().
  bool try_count_reduction(Member& member) {
    if (is_replaying && !replayer.try_count_reduction(member)) return false;
    if (is_recording) recorder.count_reduction(member);
    return true;
  }

  // Set before the first transaction, and in the child of a fork.
  bool starts_in_turn = false;  // in the round, one turn to start and another to commit
  bool is_recording = false;
  bool is_replaying = false;

  RoundRobin round;
  Replayer replayer;
  Recorder recorder;

 private:
  enum Stage : unsigned { kPosition = 1, kRound = 2, kReplay = 4, kRecord = 8, kStart = 16 };

  bool pass_start(Ticket& ticket, Alarm* alarm);

  // With no alarm it does not wait.
  bool take_stages(Ticket& ticket, Alarm* alarm, unsigned stages = ~0U);
};

extern constinit StandingOrder standing_order;

}  // namespace libtm::core
