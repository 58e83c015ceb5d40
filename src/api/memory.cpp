// Allocation and accesses by the byte. Blocks come from the process's malloc, whichever that is.
#include <malloc.h>
#include <tm/runtime.h>

#include <cstdlib>

#include "diagnostics/checking.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/core/outside.hpp"
#include "runtime/data/bytes.hpp"
#include "runtime/data/undo.hpp"
#include "runtime/memory/actions.hpp"
#include "runtime/memory/backlog.hpp"
#include "runtime/memory/forgetting.hpp"
#include "runtime/memory/lifetimes.hpp"
#include "runtime/memory/reclamation.hpp"
#include "runtime/threads/quiescence.hpp"

using namespace libtm::core;

namespace {

void dispose(void* block, Action::Kind kind) {
  if (block == nullptr) return;
  commit_postponed();
  free_one_safe_block(Transaction::from(tm_current).limbo);
  if (Transaction* tx = current_if_inside()) return add_action(*tx, {kind, block});
  if (nobody_can_read_unlinked()) {
    free(block);
  } else {
    retire(registered_transaction(), block);
  }
  if (Transaction* tx = current_if_registered()) limit_backlog(*tx);
}

template <class Allocate>
void* allocate_undoably(size_t size, Allocate allocate) {
  Transaction* tx = current_if_inside();
  if (tx == nullptr) return allocate();
  if (!tx->actions.try_make_room()) return nullptr;
  void* block = allocate();
  if (block != nullptr) add_action(*tx, {Action::Kind::allocated, block, free, size});
  return block;
}

}  // namespace

void* tm_malloc(size_t size) {
  return allocate_undoably(size, [&] { return malloc(size); });
}

void* tm_malloc_aligned(size_t size, size_t alignment) {
  return allocate_undoably(size, [&] { return memalign(alignment, size); });
}

void tm_free(void* block) { dispose(block, Action::Kind::freed); }

void tm_retire(void* block) {
  check::keep(block);
  dispose(block, Action::Kind::retired);
}

void tm_check_keep(const void* block) { check::keep(block); }

void tm_destroy_on_abort(void (*destroy)(void*), void* object) {
  Transaction* tx = current_if_inside();
  if (tx != nullptr) add_action(*tx, {Action::Kind::destroy_on_abort, object, destroy});
}

void tm_keep_on_abort(void* object) {
  const Log<Action>& actions = Transaction::from(tm_current).actions;
  for (size_t i = actions.size(); i-- > 0;) {
    if (actions[i].kind != Action::Kind::destroy_on_abort || actions[i].argument != object)
      continue;
    actions[i].kind = Action::Kind::spent;
    return;
  }
}

void tm_destroy_on_commit(void (*destroy)(void*), void* object) {
  if (Transaction* tx = current_if_inside()) {
    return add_action(*tx, {Action::Kind::destroy_on_commit, object, destroy});
  }
  commit_postponed();
  if (!nobody_can_read_unlinked()) wait_for_stale_readers();
  destroy(object);
}

void tm_retire_on_commit(tm_retiree* retiree, size_t bytes) {
  prepare_for_unloading();
  if (Transaction* tx = current_if_inside()) {
    return add_action(*tx, {Action::Kind::retire_on_commit, retiree, nullptr, bytes});
  }
  commit_postponed();
  retire(registered_transaction(), *retiree, bytes);
  limit_backlog(registered_transaction());
  destroy_unreachable();
}

void tm_destroy_retirees() {
  Transaction* tx = current_if_registered();
  if (tx == nullptr || tx->state == State::idle) destroy_safe_retirees(tx);
}

// Another thread may be moving some from one list to the next, or be in a destructor.
void tm_before_unloading() {
  if (!must_destroy_before_unloading() || Transaction::from(tm_current).state != State::idle)
    return;
  for (int round = 0; round < 2; ++round) {
    quiesce_and_free_retired();
    HoldingRetirees::wait_for_others();
  }
  destroy_unreachable();
  HoldingRetirees::wait_for_others();
}

void tm_forget(const volatile void* address, size_t size) {
  Transaction& tx = Transaction::from(tm_current);
  if (tx.state != State::idle) forget(tx, reinterpret_cast<uintptr_t>(address), size);
}

void tm_abandon(tm_retiree* contents) {
  Transaction& tx = Transaction::from(tm_current);
  if (tx.state != State::idle) return add_leftover(tx, *contents);
  contents->destroy(contents);
  tm_destroy_retirees();
}

void tm_read_bytes(void* private_to, const void* shared_from, size_t size) {
  const auto copy = [&](tm_thread* self) {
    read_bytes(Transaction::from(self), private_to, shared_from, size);
  };
  if (current_if_inside() != nullptr) return copy(tm_current);
  as_own_transaction(TM_FLAG_READ_ONLY, copy);
}

void tm_write_bytes(void* shared_to, const void* private_from, size_t size) {
  const auto copy = [&](tm_thread* self) {
    write_bytes(Transaction::from(self), shared_to, private_from, size);
  };
  if (current_if_inside() != nullptr) return copy(tm_current);
  as_own_transaction(0, copy);
}

void tm_log_local(void* address, size_t size) {
  if (Transaction* tx = current_if_inside()) log_local(*tx, address, size);
}
