// TMbarrier: Pedrero, "Soporte de Reducciones y Orden en Sistemas de Memoria Transaccional", 2018,
// algorithms 9 to 11, for hardware and software engines alike.
//
// A thread that is early at a barrier runs its next transactions nested in an outer one, whose turn
// comes when the barrier opens. Between two of them the outer attempt stays open while the thread
// counts as outside a transaction.
#pragma once

#include <cstdint>

#include "features/barriers/write_buffer.hpp"
#include "order/lookahead.hpp"
#include "order/phases.hpp"
#include "platform/cpu/saved_frames.hpp"
#include "runtime/descriptor/hooks.hpp"

namespace libtm::core {

// One thread's. It is the thread's standing sequencer from an early arrival to the commit.
class Speculation final : public Sequencer {
 public:
  explicit Speculation(Transaction& tx) : tx_(tx) {}

  // Null if there is no memory.
  static Speculation* find_or_create(Transaction& tx);

  // ---- At a barrier that opens with `phase` ----

  // Starts the outer transaction at once, in hardware that tracks every access; or else waits.
  void pass_in_hardware(Phases& phases, uint64_t phase, uint64_t depth);

  // Lets the next begin start it. The caller's frames lie from `frame_begin` to `frame_end`.
  void pass(Phases& phases, uint64_t phase, uint64_t depth, const void* frame_begin,
            const void* frame_end);

  bool try_take_turn(Ticket& /*ticket*/) override { return has_barrier_opened(); }
  bool take_turn(Ticket& /*ticket*/, Alarm& alarm) override {
    return phases_->wait_for(phase_, alarm);
  }
  void pass_turn(Ticket& ticket) override;
  bool try_enclose() override;
  void enclosed_has_ended() override;
  // Waits for the barrier first. It may go back to that.
  void commit_enclosed() override;
  void enclosing_has_failed(Failure failure) override;
  uint64_t transactions_in_turn() const override { return ended_; }
  bool should_retry(Failure failure) override;

 private:
  static const Hooks kHooks;

  bool has_barrier_opened() const { return phases_->has_reached(phase_); }
  void arrive_early(Phases& phases, uint64_t phase, uint64_t depth);
  bool open(unsigned flags, bool needs_hardware);
  bool try_enclose_first();
  bool is_at_limit() const;
  void commit(Event path);
  void wait_and_stop();
  bool tracks_plain_accesses() const;

  Transaction& tx_;
  Phases* phases_ = nullptr;
  uint64_t phase_ = 0;  // that opens the barrier; the thesis's tx.order
  uint64_t depth_ = 1;
  uint64_t ended_ = 0;  // inner transactions in the open attempt

  bool has_frames_ = false;  // a rollback goes to the barrier, not to the transaction's begin
  bool can_return_ = true;   // the thread's stack has not unwound
  uintptr_t frame_begin_ = 0;
  Event path_ = Event::commits_spec_normal;
  Lookahead lookahead_;
  WriteBuffer buffer_;
  SavedFrames frames_;
};

}  // namespace libtm::core
