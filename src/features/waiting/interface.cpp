// TM_RETRY. The first retry of a transaction runs it again at once, watching what it touches. If
// that attempt retries too, the thread sleeps until a commit rings its bell.
#include <tm/wait.h>

#include <algorithm>
#include <memory>
#include <utility>

#include "features/ranks.hpp"
#include "features/unwinding/scopes.hpp"
#include "features/waiting/lookout.hpp"
#include "features/waiting/vigil.hpp"
#include "order/standing_order.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/memory/reclamation.hpp"
#include "runtime/ordering/membership.hpp"
#include "runtime/ordering/turns.hpp"

using namespace libtm::core;

namespace {

constexpr uint64_t kPollingNs = 2'000'000;  // where there is no memory to watch

void sleep(Transaction& tx, Lookout& own) {
  if (!own.has_read && own.deadline_ns == kNoDeadline) {
    misuse(
        "TM_RETRY in the transaction that began at %s has read nothing, so nothing could wake it; "
        "read the condition with TM_READ or from a libtm::var",
        tx.site);
  }
  if (own.has_missed_a_word) own.deadline_ns = std::min(own.deadline_ns, now_ns() + kPollingNs);
  const bool is_standing = tx.sequencer == &standing_order;
  if (is_standing) standing_order.stand_aside(tx.ticket);
  tx.counters[Event::retry_sleeps].add();
  if (!own.watcher.bell.rings_soon()) {
    hand_over_if_any(tx.limbo);
    own.watcher.bell.sleep_until(own.deadline_ns);
  }
  if (is_standing) standing_order.come_back(tx.ticket);
}

// Until its turn, an ordered transaction may see a state that it will never commit in. The restart
// goes on to wait for that.
void wait_for_change(Transaction& tx, Lookout& own) {
  const bool is_early = needs_turn(tx) && tx.sequencer->imposes_order(tx.ticket);
  own.wants_to_watch = !own.is_watching || is_early;
  if (own.wants_to_watch) {
    tx.flags &= ~TM_FLAG_READ_ONLY;  // or it might read old versions
    vigil.try_start(own.deadline_ns);
    if (!vigil.is_on() && now_ns() < own.deadline_ns) delay_ns(kPollingNs);
  } else {
    sleep(tx, own);
  }
  tx.conflicts = 0;
}

void forget_attempt(Lookout& own) {
  own.stop_watching();
  own.deadline_ns = kNoDeadline;
  own.branch = nullptr;
}

void before_rollback(Transaction& tx, Cause cause) {
  Lookout* own = lookouts.find(tx);
  if (own == nullptr) return;
  own->changed.clear();
  own->may_change_anything = false;
  if (cause == Cause::cancel) own->wants_to_watch = false;
  if (cause != Cause::retry) forget_attempt(*own);
}

void after_commit(Transaction& tx) {
  wake_watchers(tx);
  Lookout* own = lookouts.find(tx);
  if (own == nullptr) return;
  own->wants_to_watch = false;
  forget_attempt(*own);
  if (std::exchange(own->ends_vigil, false)) vigil.try_end();
}

// The waiters have vanished, perhaps in the middle of a change to the table.
void in_child() {
  watches.after_fork();
  vigil.after_fork();
  for (const Transaction* tx : registry.all()) {
    Lookout* own = lookouts.find(*tx);
    if (own == nullptr) continue;
    std::construct_at(&own->watcher);
    own->is_watching = own->wants_to_watch = false;
    if (tx != tm_current) std::construct_at(own);
  }
}

constexpr Hooks kHooks{
    .rank = rank::waiting,
    .attempt_started =
        [](Transaction& tx) {
          if (!vigil.is_on()) return;
          if (Lookout* own = lookouts.try_of(tx)) return own->start_attempt(tx);
          tx.flags |= Transaction::kHasChores;  // its commit wakes everyone
        },
    .wrap = [](Transaction& tx, const Access& next) { return lookouts.find(tx)->wrap(tx, next); },
    .is_watched =
        [](uintptr_t begin, size_t bytes) {
          return vigil.has_watchers() && watches.has_any_within(begin, bytes);
        },
    .before_rollback = before_rollback,
    .before_restart =
        [](Transaction& tx, Cause cause) {
          if (cause != Cause::retry) return;
          wait_for_change(tx, *lookouts.find(tx));
          forget_attempt(*lookouts.find(tx));
        },
    // A woken thread must be back in the round before the turn can reach its seat.
    .passing_turn =
        [](Transaction& tx) {
          if (has_round()) wake_watchers(tx);
        },
    .after_commit = after_commit,
    .in_child = in_child,
};

Lookout& lookout_of(Transaction& tx) {
  attach(kHooks);
  Lookout& own = lookouts.of(tx);
  tx.flags |= Transaction::kHasChores;
  return own;
}

void check_may_leave_branch() {
  for (const Scope* scope = innermost_scope; scope != nullptr; scope = scope->outer) {
    if (scope->nothrow_depth == 0) continue;
    misuse("TM_RETRY cannot leave a -fgnu-tm block for libtm::or_else; retry outside the block");
  }
}

[[noreturn]] void retry(Transaction& tx, uint64_t deadline_ns) {
  if ((tx.flags & Transaction::kMayBypass) != 0) {
    misuse(
        "TM_RETRY cannot undo a -fgnu-tm block by itself; put TM_BEGIN and TM_END around the "
        "block");
  }
  if (tx.is_diverted()) restart(tx, Cause::restart);  // it is on its way out already
  Lookout& own = lookout_of(tx);
  own.deadline_ns = std::min(own.deadline_ns, deadline_ns);
  if (tx.is_irrevocable() && (own.branch == nullptr || !own.branch->was_irrevocable)) {
    misuse("TM_RETRY after TM_IRREVOCABLE cannot undo what has happened; retry before it");
  }
  if (own.branch != nullptr) {
    check_may_leave_branch();
    own.branch->has_retried = 1;
    own.branch->leave();
  }
  // One that has run ahead of a barrier waits for that first.
  restart(tx, tx.is_provisional() ? Cause::restart : Cause::retry);
}

}  // namespace

void tm_retry() { retry(require_inside("TM_RETRY"), kNoDeadline); }

void tm_retry_until(const timespec* deadline) {
  constexpr uint64_t kSecondNs = 1'000'000'000;
  constexpr time_t kMostSeconds = kNoDeadline / kSecondNs - 1;
  Transaction& tx = require_inside("TM_RETRY_UNTIL");
  if (deadline == nullptr || static_cast<uint64_t>(deadline->tv_nsec) >= kSecondNs) {
    misuse(
        "TM_RETRY_UNTIL has no valid deadline; give it a timespec whose tv_nsec is 0 to 999999999");
  }
  if (deadline->tv_sec < 0) return;
  const uint64_t deadline_ns =
      std::min(deadline->tv_sec, kMostSeconds) * kSecondNs + deadline->tv_nsec;
  if (now_ns() < deadline_ns) retry(tx, deadline_ns);
}

void tm_enter_branch(tm_branch* branch) {
  Transaction& tx = require_inside("libtm::or_else");
  branch->was_irrevocable = tx.is_irrevocable() ? 1 : 0;
  branch->outer = std::exchange(lookout_of(tx).branch, branch);
}

void tm_leave_branch(const tm_branch* branch) {
  lookouts.find(Transaction::from(tm_current))->branch = branch->outer;
}
