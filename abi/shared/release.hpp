// For memory that tm_malloc does not give.
#pragma once

#include "api/foreign.hpp"

namespace libtm::abi {

// Returns allocate(), which a rollback gives to `release`. The action is logged first, since
// logging can itself roll back.
template <class Allocate>
void* allocate_undoably(size_t size, void (*release)(void*), Allocate allocate) {
  core::Transaction* tx = core::current_if_inside();
  if (tx == nullptr) return allocate();
  const size_t index = tx->actions.size();
  core::libtm_private_add_action(*tx, {core::Action::Kind::allocated, nullptr, release, size});
  void* block = allocate();
  tx->actions[index].argument = block;
  return block;
}

}  // namespace libtm::abi
