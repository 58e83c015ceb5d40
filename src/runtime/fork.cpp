#include "runtime/fork.hpp"

#include <pthread.h>

#include "platform/message.hpp"
#include "runtime/ahead/speculation.hpp"
#include "runtime/lifecycle.hpp"
#include "runtime/registry.hpp"

namespace libtm::core {
namespace {

// An irrevocable transaction has the runtime to itself already.
bool needs_gate() { return current_if_inside() == nullptr; }

void before_fork() {
  if (const Speculation* ahead = pending_speculation(); ahead && ahead->has_open_attempt()) {
    misuse("fork while running ahead of a barrier cannot be undone; call TM_BARRIER_SYNC first");
  }
  finish_speculation();
  if (needs_gate()) {
    gate.close();
  } else if (!current_if_inside()->is_irrevocable()) {
    misuse("fork inside a transaction cannot be undone; call TM_IRREVOCABLE first");
  }
  registry.lock_for_fork();
}

void in_parent() {
  registry.unlock_in_parent();
  if (needs_gate()) gate.open();
}

void in_child() {
  registry.unlock_in_child();
  const Transaction* survivor = current_if_registered();
  gate.reset_after_fork(survivor != nullptr ? &survivor->presence : nullptr);
  if (chosen_engine->after_fork != nullptr) chosen_engine->after_fork();
  // Also if a thread that is gone had closed it, and was waiting for this one.
  if (needs_gate() || (survivor->flags & Transaction::kIsolated) == 0) gate.open();
}

}  // namespace

void install_fork_handlers() {
  if (pthread_atfork(before_fork, in_parent, in_child) != 0) {
    die("out of memory while starting; raise the memory limit");
  }
}

}  // namespace libtm::core
