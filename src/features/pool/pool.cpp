#include "features/pool/pool.hpp"

#include <pthread.h>
#include <tm/runtime.h>

#include <csignal>
#include <cstring>
#include <utility>

#include "config/settings.hpp"
#include "features/ranks.hpp"
#include "platform/cpu/shared_memory.hpp"
#include "platform/machine/affinity.hpp"
#include "platform/sanitizers.hpp"
#include "platform/text/message.hpp"
#include "platform/unnoticed.hpp"
#include "runtime/descriptor/hooks.hpp"

namespace libtm::core {

constinit Pool pool;

namespace {

struct Helper {
  unsigned number = 0;
  bool is_registered = false;
};

[[gnu::tls_model("initial-exec")]] constinit thread_local Helper this_helper;

}  // namespace

unsigned Pool::threads() const {
  if (const unsigned chosen = chosen_threads_.load()) return chosen;
  return settings.threads != 0 ? settings.threads : usable_cores();
}

void Pool::run(unsigned helpers, Job job, void* argument) {
  prepare(helpers, job, argument);
  open();
  job(argument);
  close();
  wait_until_idle();
}

void Pool::prepare(unsigned helpers, Job job, void* argument) {
  start_helpers(helpers);
  is_dismissed_.store(false);
  wanted_ = helpers;
  job_ = job;
  argument_ = argument;
  float_modes_ = FloatModes::of_this_thread();
}

void Pool::open() {
  show_release(&opened_);
  openings_.fetch_add(1);
  fence_after_load();
  opened_.notify_all();
}

// Whoever waits here waits for a chunk, whose successors explain a stall.
void Pool::wait_until_idle() {
  wait_until(
      idle_, [&] { return is_idle(); }, [] {}, {.fenced = true});
  show_acquire(&idle_);
}

bool Pool::try_muster() {
  if (is_mustering_) return !(is_mustering_ = is_asked_.load());
  is_mustering_ = true;
  is_dismissed_.store(false);
  is_asked_.store(true);
  fence_after_load();
  opened_.notify_all();
  return false;
}

unsigned Pool::number_of_this_thread() { return this_helper.number; }

// It is counted first, so that it never looks like a thread of the program.
Transaction& Pool::transaction_for_job() {
  if (this_helper.number != 0 && !std::exchange(this_helper.is_registered, true))
    registered_helpers_.fetch_add(1);
  return registered_transaction();
}

void Pool::unregister_helper() {
  tm_thread_exit();
  if (std::exchange(this_helper.is_registered, false)) registered_helpers_.fetch_sub(1);
}

void Pool::start_helpers(unsigned wanted) {
  if (started_ >= wanted) return;
  const Unnoticed unnoticed;
  static constexpr Hooks kHooks{.rank = rank::pool, .in_child = [] { pool.after_fork(); }};
  attach(kHooks);
  while (!cannot_grow_ && started_ < wanted) cannot_grow_ = !try_start_helper();
}

bool Pool::try_start_helper() {
  // The program's signals are for its own threads; a fault must still reach its handler.
  sigset_t blocked;
  sigset_t before;
  sigfillset(&blocked);
  for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS, SIGPROF}) {
    sigdelset(&blocked, fault);
  }
  pthread_sigmask(SIG_BLOCK, &blocked, &before);
  pthread_t thread{};
  const auto main = [](void* number) -> void* {
    pool.serve(bits_of(number));
    return nullptr;
  };
  const int error =
      pthread_create(&thread, nullptr, main, reinterpret_cast<void*>(uintptr_t{started_}));
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  if (error != 0) {
    warn("cannot start a thread for parallel loops (%s), so they run on %u; lower TM_THREADS",
         strerror(error), started_ + 1);
    return false;
  }
  // It inherits our mask. If that is one CPU, it could not move itself until we gave the CPU up.
  unpin_own_thread(thread);
  pthread_detach(thread);
  ++started_;
  return true;
}

// A helper that has been idle for a while unregisters, so that engines do not count it.
uint64_t Pool::wait_for_job(uint64_t previous) {
  for (;;) {
    const uint64_t opening = openings_.load();
    if (opening % 2 == 1 && opening != previous) return opening;
    if (is_asked_.load()) is_asked_.store(false);
    // After a muster, or a job that it has missed, the next job is likely to come soon.
    const bool is_dismissed = is_dismissed_.load();
    Waiter waiter(opened_, {.expect = is_dismissed ? Expect::late : Expect::next, .fenced = true});
    while (openings_.load() == opening && !is_asked_.load() &&
           is_dismissed_.load() == is_dismissed) {
      if (waiter.sleeps() != 0) unregister_helper();
      waiter.pause();
    }
  }
}

void Pool::serve(unsigned number) {
  pthread_setname_np(pthread_self(), "libtm-loop");
  this_helper.number = number + 1;
  for (uint64_t opening = 0;;) {
    opening = wait_for_job(opening);
    // The caller closes and then looks at busy_, so it waits for any helper that gets in.
    busy_.fetch_add(1);
    const bool is_open = openings_.load() == opening;
    const bool is_spare = is_open && number >= wanted_;
    show_acquire(&opened_);
    if (is_open && !is_spare) {
      float_modes_.adopt();
      job_(argument_);
    }
    show_release(&idle_);
    busy_.fetch_sub(1);
    fence_after_load();
    idle_.notify_all();
    if (is_spare) unregister_helper();
  }
}

void Pool::after_fork() {
  started_ = 0;
  cannot_grow_ = false;
  is_mustering_ = false;
  this_helper = {};
  registered_helpers_.store(0);
  busy_.store(0);
  openings_.store(0);
  is_reserved_.store(false);
}

}  // namespace libtm::core
