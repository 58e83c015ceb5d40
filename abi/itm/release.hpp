// For memory that free() cannot release.
#pragma once

#include "runtime/transaction.hpp"

namespace libtm::itm {

// A tm_on_abort action that calls Release. After a nested cancel the engine's logs may still point
// into the block, so it then waits for the outermost transaction's end, whichever way that goes.
template <void (*Release)(void*)>
void release_when_unlogged(void* block) {
  const auto& tx = core::Transaction::from(tm_current);
  if ((tx.flags & core::Transaction::kRollingBack) != 0) return Release(block);
  tm_on_commit(Release, block);
  tm_on_abort(release_when_unlogged<Release>, block);
}

// Returns allocate(), which a rollback gives to Release. The action is logged first, since logging
// can itself roll back.
template <void (*Release)(void*), class Allocate>
void* allocate_undoably(Allocate allocate) {
  core::Transaction* tx = core::current_if_inside();
  if (tx == nullptr) return allocate();
  const size_t index = tx->actions.size();
  tm_on_abort(release_when_unlogged<Release>, nullptr);
  void* block = allocate();
  tx->actions[index].argument = block;
  return block;
}

}  // namespace libtm::itm
