#include "runtime/core/fork.hpp"

#include <cstdlib>

#include <pthread.h>

#include "platform/text/message.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/memory/backlog.hpp"
#include "runtime/ordering/membership.hpp"
#include "runtime/ordering/turns.hpp"
#include "runtime/threads/gate.hpp"
#include "runtime/threads/registry.hpp"

namespace libtm::core {
namespace {

void before_fork() {
  if (Transaction::from(tm_current).state == State::suspended) {
    misuse("fork while running ahead of a barrier cannot be undone; call TM_BARRIER_SYNC first");
  }
  commit_postponed();
  const Transaction* tx = current_if_inside();
  if (tx == nullptr) return gate.close_for_fork();
  // An irrevocable transaction has the runtime to itself already.
  if (!tx->is_irrevocable()) {
    misuse("fork inside a transaction cannot be undone; call TM_IRREVOCABLE first");
  }
}

void in_parent() {
  if (current_if_inside() == nullptr) gate.open_after_fork();
}

void in_child() {
  registry.after_fork();
  backlog.after_fork();
  Transaction* survivor = current_if_registered();
  gate.reset_after_fork(survivor != nullptr ? &survivor->shared : nullptr);
  if (const auto reset = chosen_engine.load()->after_fork) reset();
  reset_positions_after_fork(program_positions);
  order_after_fork();
  call_hooks<&Hooks::in_child>();
  if (current_if_inside() == nullptr) return gate.open_after_fork();
  // Whatever lock of the engine's kept others out has just been reset, so the gate does from here.
  survivor->flags |= Transaction::kClosedGate;
}

}  // namespace

void install_fork_handlers() {
  // An allocator that registers handlers on first use must lock itself only after before_fork().
  void* volatile block = malloc(1);
  free(block);
  if (pthread_atfork(before_fork, in_parent, in_child) != 0) {
    die("out of memory while starting; raise the memory limit");
  }
}

}  // namespace libtm::core
