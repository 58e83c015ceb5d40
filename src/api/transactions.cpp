// tm_begin is in platform/cpu/checkpoint_<cpu>.S.
#include <tm/barrier.h>
#include <tm/runtime.h>

#include "api/loading.hpp"
#include "diagnostics/statistics.hpp"
#include "runtime/core/cancel.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/core/commit.hpp"
#include "runtime/core/isolation.hpp"
#include "runtime/core/rollback.hpp"
#include "runtime/memory/actions.hpp"
#include "runtime/memory/reclamation.hpp"
#include "runtime/ordering/turns.hpp"

using namespace libtm::core;

void tm_end(tm_thread* self) {
  if (Transaction::from(self).depth == 0) [[unlikely]]
    require_inside("TM_END");
  end(Transaction::from(self));
}

void tm_restart() { restart(require_inside("TM_RESTART"), Cause::restart); }

void tm_cancel() {
  Transaction& tx = require_inside("TM_CANCEL");
  call_hooks<&Hooks::intercept>(tx, Cause::cancel, nullptr);
  cancel(tx);
}

void tm_cancel_or_end() {
  Transaction& tx = require_inside("TM_CANCEL");
  can_cancel(tx) ? tm_cancel() : end(tx);
}

void tm_irrevocable() { become_irrevocable(require_inside("TM_IRREVOCABLE")); }

void tm_quiesce() {
  require_outside("TM_QUIESCE");
  quiesce_and_free_retired();
}

void tm_barrier_sync() { require_outside("TM_BARRIER_SYNC"); }

void tm_order_reset(uint64_t first) {
  require_outside("TM_ORDER_RESET");
  reset_positions(program_positions, first);
}

void tm_on_commit(void (*action)(void*), void* argument) {
  Transaction* tx = current_if_inside();
  if (tx == nullptr) return action(argument);
  add_action(*tx, {Action::Kind::on_commit, argument, action});
}

void tm_on_abort(void (*action)(void*), void* argument) {
  if (Transaction* tx = current_if_inside())
    add_action(*tx, {Action::Kind::on_abort, argument, action});
}

int tm_in_transaction() { return current_if_inside() != nullptr ? 1 : 0; }

const char* tm_engine_name() { return load().name; }

uint64_t tm_stat(const char* name) { return name != nullptr ? total_of(name) : 0; }
