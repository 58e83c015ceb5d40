// Allocation and accesses by the byte. Blocks come from the process's malloc, whichever that is.
#include <tm/runtime.h>

#include <cstdlib>

#include "api/checks.hpp"
#include "runtime/bytes.hpp"
#include "runtime/outside.hpp"
#include "runtime/reclamation.hpp"

using namespace libtm::core;

namespace {

void dispose(void* block, Action::Kind kind) {
  if (block == nullptr) return;
  finish_speculation();
  if (Transaction* tx = current_if_inside()) {
    add_action(*tx, {kind, block});
  } else if (nobody_can_read_unlinked()) {
    free(block);
  } else {
    retire(registered_transaction(), block);
  }
}

}  // namespace

void* tm_malloc(size_t size) {
  Transaction* tx = current_if_inside();
  if (tx == nullptr) return malloc(size);
  if (!tx->actions.try_make_room()) return nullptr;
  void* block = malloc(size);
  if (block != nullptr) add_action(*tx, {Action::Kind::allocated, block});
  return block;
}

void tm_free(void* block) { dispose(block, Action::Kind::freed); }

void tm_retire(void* block) { dispose(block, Action::Kind::abandoned); }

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
