#include "diagnostics/profile/profile.hpp"

#include "config/settings.hpp"
#include "diagnostics/profile/sites.hpp"
#include "diagnostics/profile/trail.hpp"
#include "features/ranks.hpp"
#include "platform/time.hpp"
#include "runtime/threads/per_thread.hpp"

namespace libtm::core::profile {
namespace {

struct Observer {
  Trail trail;
  uint64_t attempt_began_ns = 0;
  ThreadSites sites;
};

constinit PerThread<Observer> observers;
constinit const Engine* observed_engine = nullptr;
constinit Engine wrappers[2];  // the engine changes once at most

const Access& behind(tm_thread* self) { return Transaction::from(self).behind[rank::profile]; }

uint64_t read(tm_thread* self, const void* address, size_t size) {
  Transaction& tx = Transaction::from(self);
  Observer& observer = *observers.find(tx);
  observer.trail.enter(address);
  const uint64_t bits = behind(self).read(self, address, size);
  observer.trail.leave_read(tx, size, bits);
  return bits;
}

void write(tm_thread* self, void* address, uint64_t bits, size_t size) {
  Observer& observer = *observers.find(Transaction::from(self));
  observer.trail.enter(address);
  behind(self).write(self, address, bits, size);
  observer.trail.leave_update();
}

void reduce(tm_thread* self, void* address, uint64_t operand, unsigned kind) {
  Observer& observer = *observers.find(Transaction::from(self));
  observer.trail.enter(address);
  observer.trail.leave_update();  // first, since a misaligned one comes back as reads and writes
  behind(self).reduce(self, address, operand, kind);
}

void begin(Transaction& tx) {
  tx.engine = observed_engine;
  if (Observer* observer = observers.try_of(tx)) {
    observer->trail.clear();
    observer->attempt_began_ns = now_ns();
    tx.shared.contested_stripe.store(nullptr);
    tx.flags |= Transaction::kHasCommitWork;
    tx.detours |= Transaction::kWrapped;  // from the engine's first use()
    tx.wrappers |= 1U << rank::profile;
  }
  observed_engine->begin(tx);
}

Site* site_of(Transaction& tx) {
  Observer* observer = observers.find(tx);
  if (observer == nullptr) return nullptr;
  return observer->sites.find_or_add(tx.site != nullptr ? tx.site : "(unknown)");
}

Access wrap_access(Transaction& /*tx*/, const Access& next) {
  return {next.paths & (TM_PATH_LOCAL_WRITE | TM_PATH_SPLIT), read, write, reduce};
}

void note_abort(Transaction& tx, Cause cause) {
  Site* site = site_of(tx);
  if (site == nullptr) return;
  Observer& observer = *observers.find(tx);
  const uint64_t now = now_ns();
  site->aborts[static_cast<size_t>(cause)].add();
  site->wasted_ns.add(now - observer.attempt_began_ns);
  if (const void* address = cause <= Cause::killed ? observer.trail.blame(tx, cause) : nullptr) {
    site->addresses.add(address);
  }
  // For a next attempt that runs alone or at once, and so does not pass through begin().
  observer.attempt_began_ns = now;
  observer.trail.clear();
}

void note_commit(Transaction& tx) {
  if (Site* site = site_of(tx)) site->commits.add();
}

constexpr Hooks kHooks{.rank = rank::profile,
                       .wrap = wrap_access,
                       .forget = [](Transaction& tx, uintptr_t /*begin*/,
                                    size_t /*bytes*/) { observers.find(tx)->trail.stop_loading(); },
                       .before_rollback = note_abort,
                       .after_commit = note_commit};

}  // namespace

const Engine* wrap(const Engine* engine) {
  if (!settings.profile) return engine;
  attach(kHooks);
  Engine& wrapper = wrappers[observed_engine != nullptr ? 1 : 0];
  observed_engine = engine;
  wrapper = *engine;
  wrapper.begin = begin;
  return &wrapper;
}

}  // namespace libtm::core::profile
