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
  uint32_t slot = kNone;                 // in the round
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

  // Until it commits: another thread, whose turns the transaction uses, as a chunk of its loop
  // does.
  Member* acting_for = nullptr;

  // For a replay of reductions that take no turn.
  bool sees_lone_reductions = false;  // the attempt reads or writes their data
  bool is_logged = true;

  Member self;
  unsigned turns_wanted = 0;  // sets of stages; see order/standing_order.hpp
  unsigned turns_held = 0;
  unsigned restarts = 0;  // by TM_RESTART, in this turn of the round
  unsigned accesses = 0;  // for an engine that looks for its turn now and then

  bool is_in_program_order() const { return has_position && acting_for == nullptr; }
  Member& member() { return acting_for != nullptr ? *acting_for : self; }
};

// Decides when a transaction may commit, apart from how the engine isolates it. A transaction under
// a sequencer is validated while it holds the turn, and loses every conflict until then.
class Sequencer {
 public:
  // At the outermost begin.
  virtual void join(Ticket& /*ticket*/) {}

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

  // ---- For a standing sequencer that encloses transactions; see runtime/core/suspension.hpp ----

  // At the program's outermost begin. True if that is now nested in an enclosing attempt.
  virtual bool try_enclose() { return false; }
  virtual void enclosed_has_ended() {}
  // Outside a transaction, before what cannot be repeated or waits for other threads.
  virtual void commit_enclosed() {}
  virtual uint64_t transactions_in_turn() const { return 1; }

  // The second is for a failure in hardware, and says whether to try again before the turn. The
  // first, after any other rollback, returns if the transaction must restart as an ordinary one.
  enum class Failure { conflict, overflow, other };
  virtual void enclosing_has_failed(Failure /*failure*/) {}
  virtual bool should_retry(Failure /*failure*/) { return false; }

 protected:
  ~Sequencer() = default;
};

}  // namespace libtm::core
