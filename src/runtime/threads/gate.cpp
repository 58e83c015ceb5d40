#include "runtime/threads/gate.hpp"

#include "platform/time.hpp"
#include "runtime/threads/registry.hpp"

namespace libtm::core {

constinit Gate gate;

namespace {

[[gnu::tls_model("initial-exec")]] constinit thread_local bool is_forking = false;

}  // namespace

void Gate::configure(bool privatizing) {
  privatizing_.store(privatizing);
  has_asymmetric_fence_.store(enable_asymmetric_fence());
  is_everyone_fenced_.store(privatizing || !has_asymmetric_fence_.load());
  if (is_everyone_fenced_.load()) flags_.fetch_or(kFenced);
}

// Both fences take the place of the light one in enter(), and so pair with fence_all().
bool Gate::enter_slowly(SharedState& self) {
  constexpr uint64_t kAttemptsPerLook = 1024;
  full_fence();
  if ((flags_.load() & kClosed) == 0) {
    const bool is_due = self.status().attempts() % kAttemptsPerLook == 0 && !is_attended();
    if (is_due && (flags_.load() & kFencedForNow) != 0) flags_.fetch_and(~kFencedForNow);
    return true;
  }
  leave(self);
  if (is_forking) return false;
  // Queueing with the closers is what keeps a stream of them from starving this thread.
  closer_.lock();
  announce(self);
  closer_.unlock();
  full_fence();
  return true;
}

// Afterwards each attempt either shows as inside, or sees all that the caller did before. A thread
// that is not yet counted as registered has its fence in Registry::add().
void Gate::fence_all(bool some_skip_fences) {
  full_fence();
  const bool all_fence = is_everyone_fenced_.load() || (flags_.load() & kFencedForNow) != 0;
  if ((all_fence && !some_skip_fences) || !registry.has_other_threads()) return;
  if (heavy_fence()) return;
  has_asymmetric_fence_.store(false);
  flags_.fetch_or(kFenced);
  fence_without_membarrier();
  is_everyone_fenced_.store(true);
}

// With closer_ held. It opens the gate again if it fails.
bool Gate::try_empty(uint64_t deadline_ns, const SharedState* spared) {
  flags_.fetch_or(deadline_ns == kNoDeadline ? kClosed | kInsistent : kClosed);
  fence_all(bias_.exchange(nullptr) != nullptr);
  flags_.fetch_or(kFencedForNow);  // one closing is seldom the last
  for (Transaction& other : registry.threads()) {
    if (&other.shared == spared) continue;
    bool is_late = false;
    wait_for_thread(other, "run alone", [&] {
      other.shared.evict_if_parked();
      if (!other.shared.status().is_inside()) return true;
      return is_late = deadline_ns != kNoDeadline && now_ns() >= deadline_ns;
    });
    if (is_late) {
      open();
      return false;
    }
  }
  return true;
}

bool Gate::try_close(uint64_t deadline_ns) {
  if (is_forking) return true;
  closer_.lock();
  return try_empty(deadline_ns, nullptr);
}

// Any other holder of closer_ lets go soon. It does not say when, but sleeps are timed.
bool Gate::try_close_from_inside(SharedState& self) {
  bool is_closer = false;
  const auto is_decided = [&] {
    return (is_closer = closer_.try_lock()) || (flags_.load() & kInsistent) != 0;
  };
  wait_until(self.changed, is_decided, [] {});
  if (!is_closer) return false;
  inside_closer_.store(&self);
  self.changed.notify_all();
  return try_empty(kNoDeadline, &self);
}

void Gate::close_for_fork() {
  close();
  is_forking = true;
}

void Gate::open_after_fork() {
  is_forking = false;
  open();
}

void Gate::open() {
  if (is_forking) return;
  bias_.store(is_attended() ? nullptr : next_bias_);
  inside_closer_.store(nullptr, std::memory_order_relaxed);  // the update below releases both
  occupant_.store(nullptr, std::memory_order_relaxed);
  flags_.fetch_and(~(kClosed | kInsistent));
  closer_.unlock();
}

// The flag has every thread fence, and a heavy fence makes sure that each has seen it.
void Gate::fence_often() {
  const bool is_rare = !is_everyone_fenced_.load() && (flags_.load() & kFencedForNow) == 0;
  if (!is_rare || !closer_.try_lock()) return fence_all(false);
  flags_.fetch_or(kAboutToFence);
  fence_all(false);
  flags_.fetch_or(kFencedForNow);
  flags_.fetch_and(~kAboutToFence);
  closer_.unlock();
}

void Gate::attend(int change) { attendants_.fetch_add(change); }

uint64_t Gate::attend_from_now(bool (*prepare)()) {
  if (!is_forking) closer_.lock();
  uint64_t epoch = 0;
  if (prepare()) {
    attendants_.fetch_add(1);
    bias_.store(nullptr);
    fence_all(true);
    epoch = advance_epoch();
  }
  open();
  return epoch;
}

void Gate::stop_attending(bool (*may_stop)()) {
  if (!is_forking && !closer_.try_lock()) return;
  if (may_stop()) attendants_.fetch_sub(1);
  open();
}

bool Gate::try_close_soon() { return try_close(now_ns() + kPatienceNs); }

void Gate::start_privatizing() {
  close();
  privatizing_.store(true);
  flags_.fetch_or(kFenced);
  is_everyone_fenced_.store(true);
  open();
}

// A thread that shows the epoch is safe as it stands. One that only seems to be away may have
// its announcement in flight, and that takes the expensive fence to rule out.
bool Gate::has_passed(uint64_t epoch) {
  bool has_fenced = false;
  for (Transaction& other : registry.threads()) {
    const SharedState& shared = other.shared;
    const auto is_behind = [&] { return shared.epoch.load() < epoch; };
    if (&other == tm_current || !is_behind()) continue;
    if (!has_fenced) {
      if (shared.status().is_inside()) return false;
      fence_all(false);
      has_fenced = true;
    }
    if (shared.status().is_inside() && is_behind()) return false;
  }
  return true;
}

void Gate::reset_after_fork(const SharedState* survivor) {
  if (next_bias_ != survivor) next_bias_ = nullptr;  // that descriptor starts afresh
  bias_.store(nullptr);
  flags_.fetch_or(kClosed);
  flags_.fetch_and(~kAboutToFence);
  closer_.reset();
  closer_.lock();
}

}  // namespace libtm::core
