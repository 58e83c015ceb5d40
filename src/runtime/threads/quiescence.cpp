#include "runtime/threads/quiescence.hpp"

#include <tm/block.h>

#include "config/settings.hpp"
#include "platform/time.hpp"
#include "runtime/threads/gate.hpp"
#include "runtime/threads/registry.hpp"

namespace libtm::core {
namespace {

// Whether the attempt that `before` shows can no longer touch data that was unlinked before it.
bool has_let_go(SharedState& shared, Status before) {
  const Status now = shared.status();
  if (!now.continues(before) || now.activity() == Activity::parked) return true;
  if (now.activity() == Activity::parked_dirty) shared.alarm.raise();
  return false;
}

void wait_for_attempts(auto is_excused) {
  for (Transaction& other : registry.threads()) {
    const Status before = other.shared.status();
    if (!before.is_inside()) continue;
    wait_for_thread(other, "touch unlinked data",
                    [&] { return has_let_go(other.shared, before) || is_excused(other); });
  }
}

// A request moves these bits up, so that the next read calls the library.
constexpr uint32_t kInlineReads = uint32_t{TM_PATH_VERSIONED_READ} | TM_PATH_VALUE_READ;
constexpr unsigned kAside = 20;

// The thread itself uses the word plainly. If it overwrites the request, the caller asks again, and
// a request that comes too late costs it one call.
#ifdef __clang__
[[clang::disable_sanitizer_instrumentation, clang::no_sanitize("thread")]]
#else
[[gnu::no_sanitize("thread")]]
#endif
[[gnu::noinline]] void
ask_to_validate(Transaction& other) {
  uint32_t paths = __atomic_load_n(&other.paths, __ATOMIC_RELAXED);
  if ((paths & kAskedToValidate) != 0) return;
  const uint32_t swap = (paths & kInlineReads) | (paths & kInlineReads) << kAside;
  __atomic_compare_exchange_n(&other.paths, &paths, paths ^ swap ^ kAskedToValidate, false,
                              __ATOMIC_RELAXED, __ATOMIC_RELAXED);
}

}  // namespace

void quiesce() {
  gate.fence_entries();
  wait_for_attempts([](Transaction& /*other*/) { return false; });
}

void quiesce_after_commit() {
  gate.fence_entries();
  wait_for_attempts([](Transaction& other) { return gate.is_occupied_by(other.shared); });
}

bool quiesce_unless_blocked() {
  constexpr double kSecondsIfNeverTold = 10;
  const double seconds = settings.stall_seconds != 0 ? settings.stall_seconds : kSecondsIfNeverTold;
  for (const Transaction& other : registry.threads()) {
    if (other.shared.status().continues(Status(other.shared.blocked_in.load()))) return false;
  }
  gate.fence_entries();
  for (Transaction& other : registry.threads()) {
    SharedState& shared = other.shared;
    const Status before = shared.status();
    if (!before.is_inside()) continue;
    const uint64_t deadline = now_ns() + static_cast<uint64_t>(seconds * 1e9);
    bool is_over = false;
    const auto is_done = [&] {
      return (is_over = has_let_go(shared, before)) || now_ns() >= deadline;
    };
    wait_until(shared.changed, is_done, [] {});
    if (is_over) continue;
    if (shared.blocked_in.exchange(before.bits()) != before.bits() && settings.stall_seconds != 0) {
      warn(
          "stalled waiting for thread %d to finish the transaction that began at %s, in order to "
          "free memory, which now piles up until it does; a thread must not block inside a "
          "transaction",
          other.system_id.load(), std::atomic_ref(other.site).load());
    }
    return false;
  }
  return true;
}

void wait_for_stale_readers() {
  constexpr unsigned kLooksBeforeAsking = 32;  // most attempts end sooner than they could answer
  gate.fence_often();
  unsigned looks = 0;
  uint64_t epoch = 0;
  wait_for_attempts([&](Transaction& other) {
    SharedState& shared = other.shared;
    if (gate.is_occupied_by(shared)) return true;
    if (++looks < kLooksBeforeAsking) return false;
    if (epoch == 0) epoch = gate.advance_epoch();
    if (shared.validated_in.load() >= epoch) return true;
    if (now_ns() >= shared.validates_again_ns.load()) ask_to_validate(other);
    return false;
  });
}

void finish_privatizing(Transaction& tx) {
  bool must_wait = tx.shared.is_privatizing();
  // The writer and the stale reader are two other threads. One that has left is neither.
  if (!must_wait && registry.registered() > 2) {
    for (const Transaction& other : registry.threads()) must_wait |= other.shared.is_privatizing();
  }
  if (must_wait) wait_for_stale_readers();
  tx.shared.set_privatizing(false);
}

// An attempt whose reads are out of date goes on, since it may still commit in the past. None
// spends more than a third of its time on this.
void validate_on_request(Transaction& tx) {
  const uint32_t paths = tx.paths;
  const uint64_t epoch = gate.epoch();
  const uint64_t began = now_ns();
  const auto reads_are_current = tx.engine->reads_are_current;
  if (tx.state == State::alone ||
      (tx.state == State::concurrent && reads_are_current != nullptr && reads_are_current(tx))) {
    tx.shared.validated_in.store(epoch);
    tx.shared.changed.notify_all();
  }
  const uint64_t now = now_ns();
  tx.shared.validates_again_ns.store(now + 2 * (now - began));
  tx.paths =
      (paths & ~(kAskedToValidate | kInlineReads << kAside)) | (paths >> kAside & kInlineReads);
}

}  // namespace libtm::core
