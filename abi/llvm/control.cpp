// Modules, calls through pointers, irrevocability, exceptions, and libtm's own C++ in a block.
#include <tm/scope.h>

#include <algorithm>
#include <cstdlib>

#include "../shared/clone_tables.hpp"
#include "abi.hpp"
#include "features/blocks/copies.hpp"
#include "shared_counts.hpp"

using namespace libtm::abi;
using namespace libtm::core;

LLVM_API void tm_llvm_register(const TableEntry* table, size_t count, unsigned properties) {
  libtm_private_expect_blocks(properties);
  if (count != 0) set_table(table, count);
}

LLVM_API void tm_llvm_deregister(const TableEntry* table) { set_table(table, 0); }

LLVM_API void tm_llvm_irrevocable(const char* place, const char* reason) {
  Transaction& tx = current();
  if (tx.state == State::uninstrumented) return;
  libtm_private_run_alone(tx);
  libtm_private_count_irrevocable_call(tx, place, reason);
  if ((tx.flags & Transaction::kNeedsPlainCopy) != 0 && !tx.is_irrevocable())
    libtm_private_restart(tx, Cause::irrevocable);
  libtm_private_run_uninstrumented(tx);
  settle_shared_counts(tx);
}

LLVM_API void* tm_llvm_clone_of(void* function, const char* place) {
  if (void* clone = find_clone(function)) return clone;
  if (function == free || function == tm_free) return reinterpret_cast<void*>(tm_free);
  tm_llvm_irrevocable(place, "a call through a pointer");
  return function;
}

// At each landing pad. Only operator new and pure code throw before the transaction is irrevocable,
// and a restart must then dispose of the exception.
LLVM_API void tm_llvm_unwinding(void (*discard)(void*), void* exception, const char* place) {
  if (current().state == State::uninstrumented) return;
  tm_on_abort(discard, exception);
  tm_llvm_irrevocable(place, "an exception");
}

// For functions of libtm that read what the caller has written, with plain loads. Code around the
// block would take such a value for one of its own making, which a rollback has to destroy.
LLVM_API void tm_llvm_write_in_place(const char* place) {
  Transaction& tx = current();
  if ((tx.flags & TM_FLAG_DESTRUCTORS) != 0) tm_llvm_irrevocable(place, "a boxed value");
  if (!tx.backend().writes_in_place) libtm_private_run_alone(tx);
}

// For an atomic operation in one of libtm's containers. If the attempt has made the node, the
// variable's first value must be in memory.
LLVM_API void tm_llvm_before_own_atomic() {
  Transaction& tx = current();
  const auto allocates = [](const Action& action) {
    return action.kind == Action::Kind::allocated;
  };
  if (!tx.backend().writes_in_place && std::ranges::any_of(tx.actions, allocates))
    libtm_private_run_alone(tx);
}

// A rollback undoes the owner's destruction too.
LLVM_API void tm_llvm_abandon(tm_retiree* contents) {
  const auto destroy = [](void* part) {
    static_cast<tm_retiree*>(part)->destroy(static_cast<tm_retiree*>(part));
  };
  tm_destroy_on_commit(destroy, contents);
}

// libtm::atomically. An exception cancels it, which would undo the exception's own construction
// here. So a throw runs the plain copy of the whole block.
LLVM_API void tm_llvm_run_scope(const tm_body* body, void* context, unsigned flags,
                                uint64_t position, const char* site) {
  Transaction& tx = current();
  void* const attempt = tm_llvm_clone_of(reinterpret_cast<void*>(body->attempt), site);
  if (tx.is_irrevocable()) return tm_run_scope(body, context, flags, position, site);
  const unsigned before = tx.flags & Transaction::kNeedsPlainCopy;
  tx.flags |= Transaction::kNeedsPlainCopy;
  tm_begin(&tx, flags, position, site);
  reinterpret_cast<decltype(body->attempt)>(attempt)(context);
  tm_end(&tx);
  tx.flags = (tx.flags & ~Transaction::kNeedsPlainCopy) | before;
}
