// tm_on_commit_in_order. Each action takes a ticket inside its transaction, so on any engine the
// tickets are in the order in which the transactions took effect. After the commit its own thread
// waits until the ticket is up.
#include <tm/access.h>
#include <tm/wait.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "features/ranks.hpp"
#include "order/standing_order.hpp"
#include "platform/cleanup.h"
#include "platform/text/message.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/core/outside.hpp"
#include "runtime/memory/actions.hpp"
#include "runtime/ordering/membership.hpp"

using namespace libtm::core;

namespace {

struct Ticketed {
  void (*action)(void*);
  void* argument;
  uint64_t ticket;
  Ticketed* next;
};

// A thread's actions that are committed and not yet over, oldest first.
struct Pending {
  Ticketed* first;
  Ticketed* last;
  bool is_running;
};

[[gnu::tls_model("initial-exec")]] constinit thread_local Pending pending{};

alignas(kCacheLine) constinit uint64_t tickets_taken = 0;
alignas(kCacheLine) constinit uint64_t actions_over = 0;
constinit Signal action_ended;

// The round would wait for a thread that just sleeps, and the action before may need the round. So
// in a repeatable run, transactions wait for the count and raise it.
bool is_repeatable() { return has_round() || standing_order.has_log(); }

void wait_for(uint64_t ticket) {
  if (is_repeatable()) {
    return as_own_transaction(0, [&](tm_thread* self) {
      if (TM_READ_BY_(self, actions_over) < ticket) tm_retry();
    });
  }
  wait_until(
      action_ended, [&] { return std::atomic_ref(actions_over).load() >= ticket; },
      [] {
        warn(
            "stalled waiting for an earlier action of tm_on_commit_in_order; such an action must "
            "not wait for a later one's thread");
      },
      {.fenced = true});
}

// In the child of a fork the count may be past it.
void finish(uint64_t ticket) {
  if (is_repeatable()) {
    return as_own_transaction(0, [&](tm_thread* self) {
      if (TM_READ_BY_(self, actions_over) == ticket) TM_WRITE_BY_(self, actions_over, ticket + 1);
    });
  }
  std::atomic_ref(actions_over).compare_exchange_strong(ticket, ticket + 1);
  full_fence();
  action_ended.notify_all();
}

void finish_first() {
  Ticketed* const over = std::exchange(pending.first, pending.first->next);
  finish(over->ticket);
  free(over);
}

void run_all(void* /*none*/) {
  for (; pending.first != nullptr; finish_first()) {
    wait_for(pending.first->ticket);
    pending.first->action(pending.first->argument);
  }
  pending.is_running = false;
}

void run_rest_while_unwinding(void* /*none*/) {
  finish_first();
  libtm_call_with_cleanup(run_all, refuse_second_exception, nullptr);
}

// What a transaction inside such an action adds must wait until that is over.
void run_pending(void* /*ticketed*/) {
  if (!std::exchange(pending.is_running, true))
    libtm_call_with_cleanup(run_all, run_rest_while_unwinding, nullptr);
}

// Other threads wait for these, so they go before the transaction's other actions.
void queue_committed(Transaction& tx) {
  const auto is_ticketed = [](const Action& action) {
    return action.kind == Action::Kind::on_commit && action.function == run_pending;
  };
  Action* const first = std::ranges::find_if(tx.actions, is_ticketed);
  if (first == tx.actions.end()) return;
  for (const Action& action : tx.actions) {
    if (!is_ticketed(action)) continue;
    auto* const ticketed = static_cast<Ticketed*>(action.argument);
    (pending.first != nullptr ? pending.last->next : pending.first) = ticketed;
    pending.last = ticketed;
  }
  std::rotate(tx.actions.begin(), first, first + 1);
}

constexpr Hooks kHooks{
    .rank = rank::commit_order,
    .after_commit = queue_committed,
    .in_child = [] { actions_over = tickets_taken; },  // the others' threads have vanished
};

void take_ticket(Transaction& tx, void (*action)(void*), void* argument) {
  const uint64_t ticket = TM_READ_BY_(&tx, tickets_taken);
  TM_WRITE_BY_(&tx, tickets_taken, ticket + 1);
  auto* const ticketed = static_cast<Ticketed*>(tm_malloc(sizeof(Ticketed)));
  if (ticketed == nullptr) out_of_log_memory();
  *ticketed = {action, argument, ticket, nullptr};
  add_action(tx, {Action::Kind::on_commit, ticketed, run_pending});
}

}  // namespace

void tm_on_commit_in_order(void (*action)(void*), void* argument) {
  attach(kHooks);
  if (Transaction* tx = current_if_inside()) return take_ticket(*tx, action, argument);
  as_own_transaction(TM_FLAG_DESTRUCTORS, [&](tm_thread* self) {
    take_ticket(Transaction::from(self), action, argument);
  });
}
