#include <tm/order.h>

#include "features/ranks.hpp"
#include "platform/sync/recycler.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/ordering/turns.hpp"

using namespace libtm::core;

struct tm_order {
  Positions positions;
};

namespace {

constinit Recycler<tm_order> orders;

constexpr Hooks kHooks{
    .rank = rank::orders, .in_child = [] {
      orders.for_each([](tm_order& order) { reset_positions_after_fork(order.positions); });
    }};

Positions& positions_in(tm_order* order) {
  if (order == nullptr)
    misuse("an order is null; make one with tm_order_new, and check the result");
  return order->positions;
}

}  // namespace

tm_order* tm_order_new() {
  attach(kHooks);
  return orders.take();
}

void tm_order_free(tm_order* order) {
  if (order == nullptr) return;
  require_outside("tm_order_free");
  reset_positions(order->positions, 1);
  orders.give_back(*order);
}

void tm_order_reset_in(tm_order* order, uint64_t first) {
  require_outside("TM_ORDER_RESET_IN");
  reset_positions(positions_in(order), first);
}

uint64_t tm_position_in(tm_order* order, uint64_t position) {
  commit_postponed();  // which may go back to a barrier, and must not take the choice there
  registered_transaction().ticket.chosen_order = &positions_in(order);
  return position;
}
