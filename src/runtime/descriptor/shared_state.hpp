#pragma once

#include <atomic>
#include <cstdint>

#include "contention/contender.hpp"
#include "platform/cpu/cpu.hpp"
#include "platform/sync/alarm.hpp"
#include "platform/sync/wait.hpp"

namespace libtm::core {

enum class Activity : uint64_t {
  away,  // from the gate
  running,
  parked,        // waiting for its turn; it touches no data until it has validated
  parked_dirty,  // the same, with uncommitted writes in memory
};

// What a thread is doing, and in which of its attempts.
class Status {
 public:
  constexpr Status() = default;
  constexpr explicit Status(uint64_t bits) : bits_(bits) {}

  uint64_t bits() const { return bits_; }
  uint64_t attempts() const { return bits_ >> 2; }
  Activity activity() const { return static_cast<Activity>(bits_ & 3); }
  bool is_inside() const { return activity() != Activity::away; }
  bool is_parked() const { return activity() >= Activity::parked; }

  // True while the attempt that `earlier` shows has not ended.
  bool continues(Status earlier) const { return is_inside() && attempts() == earlier.attempts(); }

  Status with(Activity activity) const {
    return Status((bits_ & ~uint64_t{3}) | static_cast<uint64_t>(activity));
  }

  // Of a thread that is away.
  Status next_attempt() const {
    return Status(bits_ + 4 + static_cast<uint64_t>(Activity::running));
  }

 private:
  uint64_t bits_ = 0;
};

// The part of a thread's descriptor that other threads use.
class alignas(kCacheLine) SharedState {
 public:
  // Acquire and release: whoever sees that an attempt has ended sees all that it did.
  Status status() const { return Status(status_.load(std::memory_order_acquire)); }
  void announce(Status status) { status_.store(status.bits(), std::memory_order_release); }

  void become(Activity activity) {
    announce(status().with(activity));
    changed.notify_all();
  }

  bool has_been_active_since(Status earlier) const {
    const Status now = status();
    return now.is_inside() || now.bits() != earlier.bits();
  }

  // A parked transaction may be waiting for the very thread that waits for it, so it must go.
  void evict_if_parked() {
    if (status().is_parked()) alarm.raise();
  }

  // From before a privatizing commit shows, until it has waited for stale readers. Release and
  // acquire: the commit publishes the setting, and whoever sees it cleared sees that they are gone.
  bool is_privatizing() const { return is_privatizing_.load(std::memory_order_acquire); }
  void set_privatizing(bool is_so) {
    if (is_privatizing_.load(std::memory_order_relaxed) != is_so)
      is_privatizing_.store(is_so, std::memory_order_release);
  }

  std::atomic<uint64_t> epoch{0};  // the gate's, when the latest attempt began
  Signal changed;
  Alarm alarm;

 private:
  std::atomic<uint64_t> status_{0};

 public:
  // For conflicts only, and so behind the cache line that the fields above share. Relaxed: raising
  // the alarm publishes them, and a stale value changes only whom the victim waits for or blames.
  std::atomic<uint64_t> killer{0};  // see runtime/threads/enemies.hpp
  std::atomic<const uint64_t*> contested_stripe{nullptr};
  std::atomic<uint64_t> blocked_in{0};  // the status of an attempt that is not worth waiting for
  // See wait_for_stale_readers(): the epoch before its latest validation, and when it may be asked
  // for another.
  std::atomic<uint64_t> validated_in{0};
  std::atomic<uint64_t> validates_again_ns{0};
  Contender contender;

 private:
  alignas(kCacheLine) std::atomic<bool> is_privatizing_{false};  // apart, since it changes seldom
};

}  // namespace libtm::core
