#include "diagnostics/check/noexcept_probes.hpp"

#include <dlfcn.h>

#include <cstdlib>
#include <new>
#include <utility>

#include "diagnostics/check/call_stacks.hpp"
#include "diagnostics/check/reports.hpp"
#include "diagnostics/check/second_run.hpp"
#include "features/unwinding/scopes.hpp"

namespace libtm::core::check::noexcept_probes {
namespace {

using Handler = void (*)();

// __cxa_eh_globals of the Itanium C++ ABI.
struct Exceptions {
  void* latest_caught;
  unsigned uncaught;
};

// The program's C++ runtime, which libtm does not link.
struct Runtime {
  Handler (*get_terminate)();
  Handler (*set_terminate)(Handler);
  Exceptions* (*exceptions)();
  void (*end_catch)();
};

constinit Runtime runtime{};
constinit bool has_runtime = false;
constinit std::atomic<Handler> first_handler{nullptr};
constinit std::atomic<Handler> latest_handler{nullptr};

// Each is a call together with its caller. Whole stacks would be too many under recursion.
constinit SeenSet<1 << 17> probed;

[[gnu::tls_model("initial-exec")]] constinit thread_local Exceptions at_begin{};
// Where the attempt's probe began, since those frames may be gone when the handler runs.
[[gnu::tls_model("initial-exec")]] constinit thread_local CallStack* probed_stack = nullptr;

template <class Function>
bool find(Function& function, const char* name) {
  function = reinterpret_cast<Function>(dlsym(RTLD_DEFAULT, name));
  return function != nullptr;
}

// The program's handler may in turn call the one that it replaced, which is ours.
[[noreturn]] void terminate_as_usual() {
  [[gnu::tls_model("initial-exec")]] static constinit thread_local unsigned calls = 0;
  if (++calls <= 2) (calls == 1 ? latest_handler : first_handler).load()();
  abort();
}

// It also serves a rollback that a real conflict causes.
void on_terminate() {
  Transaction* tx = current_if_inside();
  if (tx == nullptr || tx->state != State::doomed || innermost_scope == nullptr)
    terminate_as_usual();
  CallStack own;
  if (probed_stack == nullptr) own.capture(tx->start.checkpoint.stack_pointer);
  Text where;
  const uintptr_t place = (probed_stack != nullptr ? *probed_stack : own).describe(where);
  report_at(*tx, place,
            "accesses shared data under a noexcept function or a destructor, at %s, so a conflict "
            "would end in std::terminate; declare it noexcept(false)",
            where.c_str());
  Exceptions& now = *runtime.exceptions();
  while (now.latest_caught != at_begin.latest_caught && now.latest_caught != nullptr)
    runtime.end_catch();
  now.uncaught = at_begin.uncaught;
  innermost_scope->nothrow_depth = tx->depth;
  continue_rollback(*tx);
}

}  // namespace

void start() {
  has_runtime = find(runtime.get_terminate, "_ZSt13get_terminatev") &&
                find(runtime.set_terminate, "_ZSt13set_terminatePFvvE") &&
                find(runtime.exceptions, "__cxa_get_globals") &&
                find(runtime.end_catch, "__cxa_end_catch");
}

// The program may have set a handler of its own since the last time.
void begin() {
  if (!has_runtime) return;
  at_begin = *runtime.exceptions();
  if (runtime.get_terminate() == on_terminate) return;
  const Handler replaced = runtime.set_terminate(on_terminate);
  if (replaced == on_terminate) return;
  Handler none = nullptr;
  first_handler.compare_exchange_strong(none, replaced);
  latest_handler = replaced;
}

void visit_access(Transaction& tx) {
  if (!has_runtime || innermost_scope == nullptr || tx.is_irrevocable()) return;
  if (!second_run.wants_stacks()) return;
  CallStack stack;
  stack.capture(tx.start.checkpoint.stack_pointer);
  // While another exception is in flight, a rollback takes another way.
  const uint64_t way = mixed(0, innermost_scope->is_unwinding() ? 1 : 0);
  const bool may_probe = second_run.is_probing();
  bool is_new = false;
  uintptr_t callee = 0;
  for (const uintptr_t call : stack.calls()) {
    const uint64_t hash = mixed(mixed(way, std::exchange(callee, call)), call);
    is_new |= may_probe ? probed.add(hash) : !probed.contains(hash);
  }
  if (!is_new) return;
  if (!may_probe) return second_run.ask_for_probes();
  if (void* memory = malloc(sizeof stack)) probed_stack = new (memory) CallStack(stack);
  restart(tx, Cause::check);
}

void roll_back() { free(std::exchange(probed_stack, nullptr)); }

}  // namespace libtm::core::check::noexcept_probes
