// Start-up, shutdown, and the coming and going of threads.
#include <pthread.h>
#include <tm/determinism.h>

#include <algorithm>
#include <atomic>

#include "api/loading.hpp"
#include "config/settings.hpp"
#include "order/phases.hpp"
#include "platform/text/message.hpp"
#include "platform/unnoticed.hpp"
#include "runtime/core/attempt.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/memory/backlog.hpp"
#include "runtime/memory/lifetimes.hpp"
#include "runtime/memory/reclamation.hpp"
#include "runtime/ordering/membership.hpp"
#include "runtime/ordering/turns.hpp"
#include "runtime/threads/registry.hpp"

using namespace libtm::core;

namespace {

constinit std::atomic<long> open_startups{0};
constinit pthread_key_t exit_hook{};

void on_thread_exit(void* /*descriptor*/) {
  if (Transaction* tx = current_if_inside()) {
    // The frame that began it is gone, and this function's callees are in its place.
    uintptr_t& stack_top = tx->start.checkpoint.stack_pointer;
    stack_top = std::max(stack_top, bits_of(__builtin_frame_address(0)));
    misuse("a thread exited inside the transaction that began at %s; end it with TM_END first",
           tx->site);
  }
  call_hooks<&Hooks::thread_exit>(Transaction::from(tm_current));
  tm_thread_exit();
}

void start_once() {
  const Unnoticed unnoticed;
  load();
  if (pthread_key_create(&exit_hook, on_thread_exit) != 0) {
    die("no thread-specific key is left; create fewer with pthread_key_create");
  }
  if (const auto start_engine = chosen_engine.load()->start) start_engine();
  start_sequencers();
}

void start() {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, start_once);
}

Transaction& register_thread() {
  Transaction& tx = registry.add();
  tx.expose(kOutsideAccess);
  tx.detours = has_fake_frames() ? Transaction::kFakeFrames : 0;
  tx.ticket = {};
  tx.set_standing_sequencer(nullptr);
  tm_current = &tx;
  if (pthread_setspecific(exit_hook, &tx) != 0) {
    die("out of memory while registering a thread; raise the memory limit");
  }
  return tx;
}

}  // namespace

void tm_startup(long threads) {
  require_outside("TM_STARTUP");
  if (threads < 0 || threads > static_cast<long>(kMaxThreads)) {
    misuse("TM_STARTUP(%ld) is not a number of threads; give 1 to %zu", threads, kMaxThreads);
  }
  const Unnoticed unnoticed;
  start();
  open_startups.fetch_add(1);
  if (threads != 0) program_phases.set_threads(threads);
  form_team(threads);
}

void tm_shutdown() {
  require_outside("TM_SHUTDOWN");
  // Pairs nest, so that a library may start and stop the runtime inside a program that uses it.
  long open = open_startups.load();
  while (open > 0 && !open_startups.compare_exchange_weak(open, open - 1)) {
  }
  if (open > 1) return;
  tm_thread_exit();
  tm_destroy_retirees();
  reset_positions(program_positions, 1);
  dissolve_team();
}

tm_thread* tm_thread_enter(long id) {
  Transaction* tx = current_if_registered();
  // A new id chooses the thread's sequencer afresh, which would drop a postponed commit.
  if (tx != nullptr && id >= 0 && id != tx->ticket.thread_id) commit_postponed();
  const Unnoticed unnoticed;
  const bool is_new = tx == nullptr;
  if (is_new) {
    start();
    tx = &register_thread();
  }
  if (is_new || (id >= 0 && tx->depth == 0)) enter_order(*tx, id);
  if (is_new || id >= 0) pin_thread(settings.pinning, id >= 0 ? id : tx->number - 1);
  return tx;
}

void tm_thread_exit() {
  require_outside("TM_THREAD_EXIT");
  Transaction* tx = current_if_registered();
  if (tx == nullptr) return;
  destroy_leftovers(*tx);
  do {
    release_logs(*tx);
    hand_over(tx->limbo);
  } while (destroy_unreachable());
  leave_order(*tx);
  tm_current = &unregistered_thread;
  registry.remove(*tx);
}

void tm_pause() {
  require_outside("TM_PAUSE");
  if (Transaction* tx = current_if_registered()) pause_order(*tx);
}

void tm_resume() {
  require_outside("TM_RESUME");
  if (Transaction* tx = current_if_registered()) resume_order(*tx);
}
