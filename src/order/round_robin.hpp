// The round: the threads of a team commit in the order of their ids, over and over.
//
// A slot is passed over while its thread has left, is paused, or waits: at a barrier, for a
// position of its own, or for a change. A thread says so in its slot, and whoever passes the turn
// skips it. That gives the same order as if it had waited for its turn in order to decline it.
#pragma once

#include <atomic>
#include <cstdint>

#include "order/phases.hpp"
#include "order/sequencer.hpp"
#include "platform/cpu/cpu.hpp"
#include "platform/sync/mutex.hpp"

namespace libtm::core {

class RoundRobin final : public Sequencer {
 public:
  static constexpr uint32_t kMostSlots = 8192;

  // A new team of `size` threads, unless the present one has members besides `caller`.
  void form(uint32_t size, Member* caller);

  // False if the team has no such slot, or another thread is in it.
  bool add(Member& member, long id);
  void remove(Member& member);
  void pause(const Member& member);
  void resume(const Member& member);
  bool is_present(const Member& member) const;

  // Holding the turn: passes it on, and stays out until the barrier has reached `phase`.
  void skip_until(const Phases& phases, uint64_t phase, const Member& member);

  // Holding the turn: passes it on, and stays out until any thread calls recall().
  void skip(uint32_t slot);
  void recall(uint32_t slot) { slots_[slot].is_skipped.store(false); }

  // Holding the turn: whether no other thread can get further before a turn of its own.
  bool have_others_stopped(Ticket& ticket) const;
  void wait_until_others_stop(Ticket& ticket);

  void after_fork(const Member* survivor);

  void join(Ticket& ticket) override;
  bool try_take_turn(Ticket& ticket) override;
  bool take_turn(Ticket& ticket, Alarm& alarm) override;
  void pass_turn(Ticket& ticket) override;

  // Lets the others commit, while the transaction goes on.
  void yield_turn(Ticket& ticket);

 private:
  enum class State : uint8_t {
    exited,
    paused,
    present,
    due_to_enter,  // the round waits for these two
    due_to_resume,
  };

  struct alignas(kCacheLine) Slot {
    std::atomic<State> state{State::exited};
    std::atomic<bool> is_skipped{false};
    std::atomic<int> system_id{0};
    std::atomic<uint64_t> phase{0};     // of the barrier that it last arrived at
    std::atomic<uint64_t> position{0};  // of its transaction, or 0
    // Where those two count. Each is set before its number, and its memory is never freed.
    std::atomic<const Phases*> phases{nullptr};
    std::atomic<const Positions*> positions{nullptr};
    Signal called;
    // Apart, since its thread writes it twice a turn, and others seldom read it.
    alignas(kCacheLine) std::atomic<bool> needs_turn{false};
  };

  // The turn is a slot's number below a count of hand-overs, which keeps a late one from landing.
  static constexpr unsigned kSlotBits = 16;
  static constexpr uint32_t kVacant = (1U << kSlotBits) - 1;
  static uint32_t holder_of(uint64_t turn) { return turn & kVacant; }

  bool wants_turn(uint32_t slot) const;
  uint32_t find_running(uint32_t except) const;
  void set_needs_turn(uint32_t slot, bool needs_turn);
  uint32_t next_after(uint32_t holder) const;
  void advance(uint64_t turn);
  void decline(uint32_t slot);
  void come_back(uint32_t slot, State away, State due);
  bool go_on_without(State due, State away);
  bool may_go_out_of_turn(const Ticket& ticket, uint32_t holder, uint64_t& since);
  void explain_stall(uint32_t slot);

  alignas(kCacheLine) std::atomic<uint64_t> turn_{kVacant};
  alignas(kCacheLine) std::atomic<uint32_t> size_{0};
  Slot* slots_ = nullptr;  // set once, before size_
  std::atomic<bool> positions_go_first_{false};
  std::atomic<bool> waits_for_stops_{true};
  std::atomic<uint32_t> members_{0};
  alignas(kCacheLine) Mutex mutex_{"the round"};  // for changes of a slot's state
  bool waits_for_returns_ = true;
};

}  // namespace libtm::core
