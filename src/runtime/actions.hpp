// What a transaction leaves to be done when its outcome is known: frees and callbacks.
#pragma once

#include <cstddef>

namespace libtm::core {

struct Transaction;

struct Action {
  enum class Kind {
    allocated,  // freed on rollback
    freed,      // retired on commit
    abandoned,  // retired either way
    on_commit,
    on_abort,
    spent,
  };

  Kind kind;
  void* argument;
  void (*function)(void*) = nullptr;
};

void add_action(Transaction& tx, const Action& action);

// `is_unreachable`: no running attempt can still read the freed blocks.
void run_commit_actions(Transaction& tx, bool is_unreachable);
void run_abort_actions(Transaction& tx);

// For a cancelled inner transaction, whose actions start at `first`.
void cancel_actions(Transaction& tx, size_t first);

}  // namespace libtm::core
