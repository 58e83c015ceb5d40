#include "runtime/memory/lifetimes.hpp"

#include <utility>

#include "platform/text/message.hpp"
#include "runtime/descriptor/failures.hpp"
#include "runtime/threads/registry.hpp"

namespace libtm::core {
namespace {

// The low bit of tm_version::users tells a counted version from one that is not.
constexpr uint64_t kUnused = 1;
constexpr uint64_t kUser = 2;
static_assert(TM_VERSION_COUNTED == kUnused + kUser);

alignas(kCacheLine) constinit Signal unpinned;

// An attempt that waits for its turn may be waiting for this thread's next one.
void remove_user_last(tm_version& version) {
  const auto is_removed = [&] {
    uint64_t only_this = kUnused + kUser;
    if (std::atomic_ref(version.users).compare_exchange_strong(only_this, kUnused)) return true;
    for (Transaction& other : registry.threads()) other.shared.evict_if_parked();
    return false;
  };
  wait_until(unpinned, is_removed, [] {
    warn(
        "stalled waiting for another transaction to stop using a value, in order to destroy it; a "
        "thread must not block inside a transaction");
  });
}

}  // namespace

bool try_add_user(tm_version& version) {
  const std::atomic_ref users(version.users);
  uint64_t seen = users.load();
  while (seen != kUnused && !users.compare_exchange_weak(seen, seen + kUser)) {
  }
  return seen != kUnused;
}

bool remove_user(tm_version& version) {
  return std::atomic_ref(version.users).fetch_sub(kUser) == kUnused + kUser;
}

bool try_pin(Transaction& tx, tm_version& version) {
  // While no other thread can commit, none can unlink what this one reaches.
  if ((tx.backend().paths & TM_PATH_PLAIN_READ) != 0) return true;
  if (!tx.pins.empty() && tx.pins.back() == &version) return true;
  make_room(tx.pins);
  if (!try_add_user(version)) return false;
  tx.pins.push_into_room(&version);
  tx.flags |= Transaction::kHasCommitWork;
  return true;
}

void unpin(Transaction& tx, tm_version& version) {
  if (remove_user(version)) add_leftover(tx, version.retiree);
  unpinned.notify_all();
}

void unpin_all(Transaction& tx) {
  while (!tx.pins.empty()) unpin(tx, *tx.pins.pop());
}

void release_unlinked(Transaction& tx, tm_version& version) {
  version.died = 1;  // see tm_free_version
  // A destructor may run transactions, so in a repeatable run timing must not choose its thread.
  if (tx.standing_sequencer != nullptr) {
    remove_user_last(version);
  } else if (!remove_user(version)) {
    return;
  }
  version.retiree.destroy(&version.retiree);
}

void add_leftover(Transaction& tx, tm_retiree& leftover) {
  leftover.next = std::exchange(tx.leftovers, &leftover);
  tx.flags |= Transaction::kHasCommitWork;
}

void destroy_leftovers(Transaction& tx) {
  tm_retiree* oldest = nullptr;
  while (tm_retiree* latest = tx.leftovers) {
    tx.leftovers = std::exchange(latest->next, oldest);
    oldest = latest;
  }
  while (oldest != nullptr) {
    tm_retiree* const leftover = std::exchange(oldest, oldest->next);
    leftover->destroy(leftover);
  }
}

void destroy_leftovers_aside(Transaction& tx, tm_thread& unregistered) {
  // A second descriptor would need a place in the order, so then they wait for the commit.
  if (tx.leftovers == nullptr || tx.standing_sequencer != nullptr) return;
  tm_current = &unregistered;
  destroy_leftovers(tx);
  tm_thread_exit();
  tm_current = &tx;
}

}  // namespace libtm::core
