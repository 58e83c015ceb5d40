// TM_RETRY. The first retry of a transaction runs it again at once, watching what it touches. If
// that attempt retries too, the thread sleeps until a commit wakes it.
#include <tm/wait.h>

#include <algorithm>
#include <memory>
#include <utility>

#include "features/ranks.hpp"
#include "features/unwinding/scopes.hpp"
#include "features/waiting/wait_state.hpp"
#include "features/waiting/watch_period.hpp"
#include "order/standing_order.hpp"
#include "runtime/core/cancel.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/memory/reclamation.hpp"
#include "runtime/ordering/membership.hpp"
#include "runtime/ordering/turns.hpp"

using namespace libtm::core;

namespace {

void sleep(Transaction& tx, WaitState& own) {
  if (!own.has_read && own.deadline_ns == kNoDeadline) {
    misuse(
        "TM_RETRY in the transaction that began at %s has read nothing, so nothing could wake it; "
        "read the condition with TM_READ or from a libtm::var",
        tx.site);
  }
  if (own.may_miss_a_change) {
    own.deadline_ns = std::min(own.deadline_ns, now_ns() + watch_period.polling_interval_ns());
  } else {
    tx.counters[Event::retry_sleeps].add();
  }
  const bool is_standing = tx.sequencer == &standing_order;
  if (is_standing) standing_order.stand_aside(tx.ticket);
  // A thread whose waits are long only wastes the spin, and the kernel then favours it less.
  constexpr uint64_t kLongWaitNs = 200'000;
  if (own.last_wait_was_long ? !own.watcher.woken.is_set() : !own.watcher.woken.is_set_soon()) {
    const uint64_t since_ns = now_ns();
    hand_over_if_any(tx.limbo);
    // Under a sequencer each waiter hears from the commit itself, or timing would decide the order.
    if (tx.sequencer == nullptr && !own.may_miss_a_change) watches.lead_groups(own.watcher);
    watches.wake_successor_of(own.watcher);
    own.watcher.sleep_until(own.deadline_ns);
    own.last_wait_was_long = now_ns() - since_ns > kLongWaitNs;
  }
  if (is_standing) standing_order.come_back(tx.ticket);
}

void prepare_to_watch(Transaction& tx, const WaitState& own) {
  constexpr uint64_t kWaitForMemoryNs = 2'000'000;
  tx.flags &= ~TM_FLAG_READ_ONLY;  // or it might read old versions
  watch_period.try_start();
  if (!watch_period.is_on()) return delay_ns(kWaitForMemoryNs);
  watch_period.check_earlier_attempts();
  // In the round, polling would let timing decide the order. Its members wait for each other
  // anyway.
  const bool is_in_round = tx.sequencer != nullptr && tx.ticket.member().slot != Member::kNone;
  while (is_in_round && watch_period.has_earlier_attempts() && now_ns() < own.deadline_ns) {
    delay_ns(watch_period.polling_interval_ns());
    watch_period.check_earlier_attempts();
  }
}

// Until its turn, an ordered transaction may see a state that it will never commit in. The restart
// goes on to wait for that.
void wait_for_change(Transaction& tx, WaitState& own) {
  const bool is_early = needs_turn(tx) && tx.sequencer->imposes_order(tx.ticket);
  own.wants_to_watch = !own.is_watching || is_early;
  own.wants_to_watch ? prepare_to_watch(tx, own) : sleep(tx, own);
  tx.conflicts = 0;
}

void forget_attempt(WaitState& own) {
  own.stop_watching();
  own.deadline_ns = kNoDeadline;
  own.branch = nullptr;
}

void before_rollback(Transaction& tx, Cause cause) {
  WaitState* own = wait_states.find(tx);
  if (own == nullptr) return;
  own->changed.clear();
  own->may_change_anything = false;
  if (cause == Cause::cancel) own->end_wait();
  if (cause != Cause::retry) forget_attempt(*own);
}

void after_rollback(Transaction& tx, Cause cause) {
  WaitState* own = wait_states.find(tx);
  if (own != nullptr && cause == Cause::cancel) watches.wake_successor_of(own->watcher);
  if (cause != Cause::retry) return;
  wait_for_change(tx, *own);
  forget_attempt(*own);
}

void after_commit(Transaction& tx) {
  wake_watchers(tx);
  WaitState* own = wait_states.find(tx);
  if (own == nullptr) return;
  own->end_wait();
  forget_attempt(*own);
  watches.wake_successor_of(own->watcher);
  if (std::exchange(own->ends_period, false)) watch_period.try_end();
}

// The waiters have vanished, perhaps in the middle of a change to the table.
void in_child() {
  watches.after_fork();
  watch_period.after_fork();
  for (const Transaction* tx : registry.all()) {
    WaitState* own = wait_states.find(*tx);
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
          if (!watch_period.is_on()) return;
          if (WaitState* own = wait_states.try_of(tx)) return own->start_attempt(tx);
          tx.flags |= Transaction::kHasCommitWork;  // its commit wakes everyone
        },
    .wrap = [](Transaction& tx,
               const Access& next) { return wait_states.find(tx)->wrap(tx, next); },
    .is_watched =
        [](uintptr_t begin, size_t bytes) {
          return watch_period.has_watchers() && watches.has_any_within(begin, bytes);
        },
    .before_rollback = before_rollback,
    .after_rollback = after_rollback,
    // A woken thread must be back in the round before the turn can reach it.
    .passing_turn =
        [](Transaction& tx) {
          if (has_round()) wake_watchers(tx);
        },
    .after_commit = after_commit,
    .in_child = in_child,
};

WaitState& wait_state_of(Transaction& tx) {
  attach(kHooks);
  WaitState& own = wait_states.of(tx);
  tx.flags |= Transaction::kHasCommitWork;
  return own;
}

void check_may_leave_branch() {
  for (const Scope* scope = innermost_scope; scope != nullptr; scope = scope->outer) {
    if (scope->nothrow_depth == 0) continue;
    misuse("TM_RETRY cannot leave a -fgnu-tm block for libtm::or_else; retry outside the block");
  }
}

// Returns only if the retry is to leave a branch, and gives that.
tm_branch& start_retry(Transaction& tx, uint64_t deadline_ns) {
  if ((tx.flags & Transaction::kMayRunUninstrumented) != 0) {
    misuse(
        "TM_RETRY cannot undo a -fgnu-tm block by itself; put TM_BEGIN and TM_END around the "
        "block");
  }
  if (tx.is_redirected()) restart(tx, Cause::restart);  // it is on its way out already
  WaitState& own = wait_state_of(tx);
  own.deadline_ns = std::min(own.deadline_ns, deadline_ns);
  if (tx.is_irrevocable() &&
      (own.branch == nullptr || !own.branch->was_irrevocable || !can_cancel(tx))) {
    if (tx.state == State::uninstrumented) {
      misuse(
          "TM_RETRY cannot undo the transaction that began at %s, which has run code that is not "
          "instrumented; build its blocks with tm-cc or tm-c++, and retry before any call that the "
          "compiler's remarks name",
          tx.site);
    }
    misuse("TM_RETRY after TM_IRREVOCABLE cannot undo what has happened; retry before it");
  }
  if (own.branch == nullptr) restart(tx, Cause::retry);
  check_may_leave_branch();
  own.branch->has_retried = 1;
  return *own.branch;
}

[[noreturn]] void retry(Transaction& tx, uint64_t deadline_ns) {
  start_retry(tx, deadline_ns).leave();
  __builtin_unreachable();
}

}  // namespace

void tm_retry() { retry(require_inside("TM_RETRY"), kNoDeadline); }

void tm_retry_unless_in_branch() { start_retry(require_inside("TM_RETRY"), kNoDeadline); }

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

void tm_retry_for(uint64_t nanoseconds) {
  Transaction& tx = require_inside("TM_RETRY_FOR");
  WaitState& own = wait_state_of(tx);
  const uint64_t now = now_ns();
  if (own.timed_since_ns == 0) own.timed_since_ns = now;
  if (now - own.timed_since_ns < nanoseconds)
    retry(tx, own.timed_since_ns + std::min(nanoseconds, kNoDeadline - 1 - own.timed_since_ns));
}

void tm_enter_branch(tm_branch* branch) {
  Transaction& tx = require_inside("libtm::or_else");
  branch->was_irrevocable = tx.is_irrevocable() ? 1 : 0;
  branch->outer = std::exchange(wait_state_of(tx).branch, branch);
}

void tm_leave_branch(const tm_branch* branch) {
  wait_states.find(Transaction::from(tm_current))->branch = branch->outer;
}
