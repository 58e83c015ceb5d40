#pragma once

#include <cstdint>

#include "platform/sync/alarm.hpp"

namespace libtm::core {

class Positions;
struct ReductionCount;

// Who a thread is to the round and to the logs.
struct Member {
  static constexpr uint32_t kNone = UINT32_MAX;

  uint64_t name = 0;                     // see order/thread_names.hpp
  uint32_t seat = kNone;                 // in the round
  uint32_t recorded_as = kNone;          // its index in the log being written
  uint32_t replayed_as = kNone;          // and in the one being read
  ReductionCount* reductions = nullptr;  // the recorder's, once it has made one without a turn
};

// What a thread and its sequencer know of each other.
struct Ticket {
  long thread_id = -1;                // from TM_THREAD_ENTER, or negative
  bool has_position = false;          // the transaction began with TM_BEGIN_ORD
  uint64_t position = 0;              // the program's, if has_position
  Positions* order = nullptr;         // that it counts in; null for the default one
  Positions* chosen_order = nullptr;  // the same for the next begin
  bool holds_turn = false;            // set by the runtime; it outlives a rollback
  const char* misuse = nullptr;       // a sequencer's complaint: the runtime rolls back and aborts
  const char* site = nullptr;         // where the transaction began

  // For a chunk of a parallel loop, until it commits: the sequence that `position` counts in, and
  // the thread that called the loop, whose turns the chunk uses.
  Positions* loop = nullptr;
  Member* caller = nullptr;

  // See features/splits/repeatable.hpp.
  bool sees_lone_reductions = false;  // the attempt reads or writes split data
  bool is_logged = true;

  Member self;
  unsigned turns_wanted = 0;  // sets of stages; see order/standing_order.hpp
  unsigned turns_held = 0;
  unsigned restarts = 0;  // by TM_RESTART, in this turn of the round
  unsigned accesses = 0;  // for an engine that looks for its turn now and then

  bool is_in_program_order() const { return has_position && loop == nullptr; }
  Member& member() { return loop != nullptr ? *caller : self; }
};

// Decides when a transaction may commit, apart from how the engine isolates it. A transaction under
// a sequencer is validated while it holds the turn, and loses every conflict until then.
class Sequencer {
 public:
  // At the outermost begin.
  virtual void join(Ticket& /*ticket*/) {}

  // After that, for an engine with `starts_in_turn`. False if there is nothing to wait for.
  virtual bool wait_to_start(Ticket& /*ticket*/) { return false; }

  // False if any transaction may have the turn whenever it is free.
  virtual bool imposes_order(const Ticket& /*ticket*/) const { return true; }

  // Takes the turn if it has come.
  virtual bool try_take_turn(Ticket& /*ticket*/) { return true; }

  // Waits for the turn and takes it. False if the alarm, or misuse, came first.
  virtual bool take_turn(Ticket& /*ticket*/, Alarm& /*alarm*/) { return true; }

  // After the commit.
  virtual void pass_turn(Ticket& /*ticket*/) {}

  // After TM_RESTART(), by which a program may be waiting for another thread's commit. To let that
  // one in, give up the turn and clear holds_turn.
  virtual void restarted(Ticket& /*ticket*/) {}

  // A provisional turn comes only when other threads have got further, so an attempt must let them
  // run beside it. One such turn may serve several of the program's transactions.
  virtual bool is_provisional() const { return false; }
  virtual uint64_t transactions_in_turn() const { return 1; }
  // After a provisional attempt has failed in hardware: whether to try again before the turn.
  enum class Failure { conflict, overflow, other };
  virtual bool should_retry(Failure /*failure*/) { return false; }

 protected:
  ~Sequencer() = default;
};

}  // namespace libtm::core
