#include "runtime/gate.hpp"

#include "platform/message.hpp"
#include "platform/time.hpp"
#include "runtime/registry.hpp"

namespace libtm::core {

constinit Gate gate;

namespace {

template <class Done>
void wait_on(Transaction& other, const char* purpose, Done done) {
  wait_until(other.presence.changed, done, [&] {
    warn(
        "stalled waiting for thread %d to finish its transaction, in order to %s; a thread must "
        "not block inside a transaction",
        other.system_id.load(), purpose);
  });
}

}  // namespace

void Gate::configure(bool privatizing) {
  privatizing_.store(privatizing);
  has_asymmetric_fence_ = enable_asymmetric_fence();
  if (privatizing || !has_asymmetric_fence_) flags_.fetch_or(kFenced);
}

// Both fences take the place of the light one in enter(), and so pair with fence_all().
void Gate::enter_slowly(Presence& self) {
  full_fence();
  if ((flags_.load() & kClosed) == 0) return;
  leave(self);
  // Queueing with the closers is what keeps a stream of them from starving this thread.
  closer_.lock();
  announce(self);
  closer_.unlock();
  full_fence();
}

// Afterwards each attempt either shows as inside, or sees all that the caller did before. A thread
// that is not yet counted as company has its fence in Registry::add().
void Gate::fence_all(bool has_soloist) {
  full_fence();
  if ((has_soloist || (flags_.load() & kFenced) == 0) && registry.has_company()) heavy_fence();
}

bool Gate::try_close(uint64_t deadline_ns) {
  closer_.lock();
  flags_.fetch_or(kClosed);
  fence_all(soloist_.exchange(nullptr) != nullptr);
  for (Transaction* other : registry.all()) {
    bool is_late = false;
    wait_on(*other, "run alone", [&] {
      other->presence.evict_if_parked();
      if (!other->presence.status().is_inside()) return true;
      return is_late = deadline_ns != kNoDeadline && now_ns() >= deadline_ns;
    });
    if (is_late) {
      open();
      return false;
    }
  }
  return true;
}

void Gate::open() {
  soloist_.store(lease_holder_);
  flags_.fetch_and(~kClosed);
  closer_.unlock();
}

void Gate::quiesce() {
  fence_all(false);  // a soloist never holds a stale pointer
  for (Transaction* other : registry.all()) {
    Presence& presence = other->presence;
    const Status before = presence.status();
    if (!before.is_inside()) continue;
    wait_on(*other, "touch unlinked data", [&] {
      const Status now = presence.status();
      if (!now.continues(before) || now.activity() == Activity::parked) return true;
      if (now.activity() == Activity::parked_dirty) presence.alarm.raise();
      return false;
    });
  }
}

void Gate::start_privatizing() {
  close();
  privatizing_.store(true);
  flags_.fetch_or(kFenced);
  open();
}

// A thread that shows the epoch is safe as it stands. One that only seems to be outside may have
// its announcement in flight, and that takes the expensive fence to rule out.
bool Gate::has_passed(uint64_t epoch, const Presence& self) {
  bool has_fenced = false;
  for (Transaction* other : registry.all()) {
    const Presence& presence = other->presence;
    const auto is_behind = [&] { return presence.epoch.load() < epoch; };
    if (&presence == &self || !other->is_registered.load() || !is_behind()) continue;
    if (!has_fenced) {
      if (presence.status().is_inside()) return false;
      fence_all(false);
      has_fenced = true;
    }
    if (presence.status().is_inside() && is_behind()) return false;
  }
  return true;
}

void Gate::reset_after_fork(const Presence* survivor) {
  if (lease_holder_ != survivor) lease_holder_ = nullptr;  // that descriptor starts afresh
  closer_.reset();
  closer_.lock();
}

}  // namespace libtm::core
