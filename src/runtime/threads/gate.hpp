#pragma once

#include <atomic>
#include <cstdint>

#include "platform/cpu/cpu.hpp"
#include "platform/sync/fence.hpp"
#include "platform/sync/mutex.hpp"
#include "runtime/descriptor/shared_state.hpp"

namespace libtm::core {

// A reader-writer lock around all attempts, which makes the reader's side nearly free. It gives
// serial mode, and tells when unlinked memory is out of every transaction's reach.
//
// An attempt enters by storing its status in its own SharedState and then loading `flags_`. A
// thread closes the gate by setting a flag there, fencing all threads with membarrier, and waiting
// until no status says inside. So either the attempt sees the flag, or the closer sees the attempt.
//
// - Whoever has closed the gate holds `closer_` until it opens it. Meanwhile no other attempt runs,
//   so the engine, its mode and the features' tables may change.
// - A thread that waits for the gate, or for other attempts, is itself away from it. The exception
//   is try_close_from_inside(), and attempts that would wait for that thread give up.
// - Each attempt shows the epoch at which it entered. Once all that are inside show a later one, an
//   epoch has passed, and what was unlinked before it may be freed.
// - The gate may be biased to one thread, whose attempts then enter without an epoch. Closing the
//   gate or attending it revokes the bias.
// - While a feature attends the gate, every attempt that enters calls its hooks.
class alignas(kCacheLine) Gate {
 public:
  // Before the first attempt.
  void configure(bool privatizing);

  // False, and still away, if this thread has closed it for a fork.
  bool enter(SharedState& self) {
    announce(self);
    light_fence();  // pairs with fence_all(): it sees this thread, or this thread sees the flag
    // Acquire: pairs with open().
    if (flags_.load(std::memory_order_acquire) != 0) [[unlikely]]
      return enter_slowly(self);
    return true;
  }

  static void leave(SharedState& self) { self.become(Activity::away); }

  // While away: waits until nobody is inside, and keeps everyone out until open().
  void close() { try_close(kNoDeadline); }
  bool try_close(uint64_t deadline_ns);
  void open();

  // close() for a thread that stays inside. False if another closer will not go on without it.
  bool try_close_from_inside(SharedState& self);
  // Then it waits for every other attempt, so none of those may wait for it.
  bool is_closed_from_inside_by(const SharedState& thread) const {
    return inside_closer_.load() == &thread;
  }

  // The same around a fork. In between, the program's handlers may close and open it once more.
  void close_for_fork();
  void open_after_fork();

  // With the gate closed: from open() until the next close(), `thread` may come in without an epoch
  // or a fence. The caller keeps all other threads out. Null ends the bias.
  void bias_to(const SharedState* thread) {
    next_bias_ = has_asymmetric_fence_.load() ? thread : nullptr;
  }
  // Acquire: pairs with open().
  bool is_biased_to(const SharedState& self) const {
    return bias_.load(std::memory_order_acquire) == &self;
  }

  // For an engine's begin, to wait for something or to close the gate before the attempt starts.
  // The chosen engine may be another afterwards.
  void step_away(SharedState& self, auto errand) {
    leave(self);
    errand();
    self.alarm.clear();
    enter(self);
  }

  // Goes through the gate that this thread has closed.
  void enter_closed(SharedState& self) {
    occupy(self);
    announce(self);
  }

  // For the thread that has closed it, once nothing that its attempt has read is out of date.
  void occupy(SharedState& self) {
    occupant_.store(&self);
    self.changed.notify_all();
  }

  bool is_occupied_by(const SharedState& thread) const { return occupant_.load() == &thread; }

  // Afterwards each attempt either shows as inside, or sees all that the caller did before. The
  // thread with the bias is exempt, since it never holds a stale pointer.
  void fence_entries() { fence_all(false); }
  // The same for a caller that may do so at every transaction.
  void fence_often();

  // While any feature attends, every attempt calls Hooks::attempt_started, and none takes the
  // shortcut. Relaxed: the gate orders a change before the attempts that must see it.
  bool is_attended() const { return attendants_.load(std::memory_order_relaxed) != 0; }
  void attend(int change);  // with the gate closed
  // attend(+1) that holds up no other thread, while away. Attempts that are running go on unseen;
  // they are over when the epoch that it returns has passed. `prepare` is called first, as if the
  // gate were closed, and the result is 0 if it gives false.
  uint64_t attend_from_now(bool (*prepare)());
  // Likewise attend(-1), if `may_stop` gives true.
  void stop_attending(bool (*may_stop)());

  // For a change that is only for speed: closes the gate, unless that would keep the others waiting
  // for a long transaction.
  static constexpr uint64_t kPatienceNs = 200'000;
  bool try_close_soon();

  // Pairs with a light_fence() in any other thread. Without the first, such code needs a full one.
  bool has_asymmetric_fence() const { return has_asymmetric_fence_.load(); }
  void fence_everyone() { fence_all(true); }

  // Whether every commit must quiesce. Relaxed: it changes only while the gate is closed.
  bool is_privatizing() const { return privatizing_.load(std::memory_order_relaxed); }
  void start_privatizing();

  // Memory unlinked before a call of advance_epoch() is unreachable once its result has passed.
  uint64_t epoch() const { return epoch_.load(); }
  uint64_t advance_epoch() { return epoch_.fetch_add(1) + 1; }
  bool has_passed(uint64_t epoch);

  // Leaves it closed. `survivor` may be null.
  void reset_after_fork(const SharedState* survivor);

 private:
  static constexpr unsigned kClosed = 1;
  static constexpr unsigned kFenced = 2;  // entering takes a full fence
  // The same while attended, and for a while after a closing or fence_often(), so that the next one
  // interrupts no core.
  static constexpr unsigned kFencedForNow = 4;
  static constexpr unsigned kInsistent = 8;  // the closer has no deadline
  static constexpr unsigned kAboutToFence = 16;

  void announce(SharedState& self) {
    // Acquire and release: an attempt that shows an epoch sees what was unlinked before it, and
    // the thread's earlier attempts are over.
    self.epoch.store(epoch_.load(std::memory_order_acquire), std::memory_order_release);
    self.announce(self.status().next_attempt());
  }

  bool enter_slowly(SharedState& self);
  void fence_all(bool some_skip_fences);
  bool try_empty(uint64_t deadline_ns, const SharedState* spared);

  std::atomic<unsigned> flags_{0};
  std::atomic<bool> privatizing_{false};
  std::atomic<int> attendants_{0};
  std::atomic<const SharedState*> bias_{nullptr};  // null while the gate is closed
  std::atomic<const SharedState*> inside_closer_{nullptr};
  std::atomic<const SharedState*> occupant_{nullptr};
  std::atomic<bool> has_asymmetric_fence_{false};
  std::atomic<bool> is_everyone_fenced_{false};  // each has seen kFenced, so fence_all() is cheap
  // Apart, since a hardware transaction reads the fields above, and would abort at each change.
  alignas(kCacheLine) std::atomic<uint64_t> epoch_{1};
  alignas(kCacheLine) Mutex closer_{"a transaction that runs alone"};
  const SharedState* next_bias_ = nullptr;
};

extern constinit Gate gate;

}  // namespace libtm::core
