// Strict two-phase locking (Eswaran, Gray, Lorie and Traiger, 1976) with wound-wait (Rosenkrantz,
// Stearns and Lewis, 1978). Guarantees opacity. A read lock is a bit in the reader's own set, a
// write lock is the stripe's lock word, and writes go to memory, with an undo log.
//
// No deadlock: a transaction takes a rank at its first conflict and keeps it until it commits. It
// wounds a holder of later rank, or of none, and a wounded transaction aborts rather than wait. So
// every lasting wait is for an earlier rank.
//
// No starvation: a transaction shows its bit while it waits, so no writer gets past it, and a
// writer's lock word keeps new readers out. A victim stays away until its killer's attempt is over.
// So the earliest rank commits, and each becomes the earliest in the end.
#include "engines/parts/versions.hpp"
#include "engines/parts/visible_locking.hpp"
#include "runtime/for_engines.hpp"
#include "sets/stripe_set.hpp"

namespace libtm::core {
namespace {

constexpr unsigned kStripeBytes = 32;
constexpr uint64_t kUnranked = UINT64_MAX;

struct Locker {
  StripeSet read_locks;
  std::atomic<uint64_t> rank{kUnranked};
  unsigned conflicts_at_begin = 0;
};

constinit PerThread<Locker> lockers;
alignas(kCacheLine) constinit std::atomic<uint64_t> next_rank{0};

uint64_t take_rank(Locker& own) {
  if (own.rank.load() == kUnranked) own.rank.store(next_rank.fetch_add(1));
  return own.rank.load();
}

struct Readers {
  static bool show(Transaction& tx, size_t stripe) {
    return lockers.find(tx)->read_locks.insert(stripe);
  }

  static bool holds(const Transaction& other, size_t stripe) {
    const Locker* locker = lockers.find(other);
    return locker != nullptr && locker->read_locks.contains(stripe);
  }

  // Until the holder has let go. A transaction that still needs its turn gives way and stays
  // unranked, since those who come before it in the order must be able to wound it.
  static void contend(Transaction& tx, Transaction& holder, uint64_t* stripe, auto is_released) {
    const Enemy enemy = present_attempt_of(holder);
    if (is_released()) return;
    restart_if_killed(tx);
    if (!try_take_turn(tx)) give_way_to(tx, enemy, stripe);
    if (take_rank(*lockers.find(tx)) < lockers.find(holder)->rank.load())
      kill_enemy(tx, holder, stripe);
    if (!outwait_unless_killed(tx, enemy, is_released)) restart(tx, Cause::killed);
  }

  static void took_write_lock(Transaction& /*tx*/) {}
};

using Steps = VisibleLocking<Readers>;

// The rank lasts only from one conflict to the next. A transaction that polls with TM_RESTART
// would otherwise keep wounding the one that it waits for.
void begin(Transaction& tx) {
  versions.attach(tx, kStripeBytes);
  Locker& own = lockers.of(tx);
  if (!own.read_locks.try_prepare(settings.lock_table_size)) out_of_log_memory();
  if (tx.conflicts > own.conflicts_at_begin && !needs_turn(tx)) {
    take_rank(own);
  } else if (own.rank.load() != kUnranked) {
    own.rank.store(kUnranked);
  }
  own.conflicts_at_begin = tx.conflicts;
  use(tx, Steps::kAccess);
}

void release_locks(Transaction& tx) {
  if (Locker* own = lockers.find(tx)) own->read_locks.clear();
  unlock_unchanged(tx);  // versions mean nothing here
}

void commit(Transaction& tx) {
  Steps::commit(tx);
  release_locks(tx);
}

}  // namespace

extern constinit const Engine kTwoPhaseLockingEngine{
    .start =
        [] {
          versions.map_table();
          settings.backoff = Backoff::wait_winner;  // its progress rests on that
        },
    .begin = begin,
    .commit = commit,
    .rollback = release_locks,
    .reads_are_current = Steps::reads_are_current,
    .may_dirty_memory = true,
};

}  // namespace libtm::core
