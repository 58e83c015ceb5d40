#pragma once

#include <cstdint>

#include "platform/alarm.hpp"

namespace libtm::core {

// A thread's standing with a sequencer.
struct Ticket {
  long thread_id = -1;           // from TM_THREAD_ENTER, or negative
  bool has_position = false;     // the transaction began with TM_BEGIN_ORD
  uint64_t position = 0;         // the program's, if has_position
  bool holds_turn = false;       // set by the runtime; it outlives a rollback
  const char* misuse = nullptr;  // a sequencer's complaint: the runtime rolls back and aborts
};

// Decides when a transaction may commit, apart from how the engine isolates it. A transaction under
// a sequencer is validated while it holds the turn, and loses every conflict until then.
class Sequencer {
 public:
  // At the outermost begin.
  virtual void join(Ticket& /*ticket*/) {}

  // Takes the turn if it has come.
  virtual bool try_take_turn(Ticket& /*ticket*/) { return true; }

  // Waits for the turn and takes it. False if the alarm, or misuse, came first.
  virtual bool take_turn(Ticket& /*ticket*/, Alarm& /*alarm*/) { return true; }

  // After the commit.
  virtual void pass_turn(Ticket& /*ticket*/) {}

  // After TM_RESTART(), by which a program may be waiting for another thread's commit. To let that
  // one in, give up the turn and clear holds_turn.
  virtual void restarted(Ticket& /*ticket*/) {}

 protected:
  ~Sequencer() = default;
};

}  // namespace libtm::core
