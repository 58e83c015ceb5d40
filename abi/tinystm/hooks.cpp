#include "hooks.hpp"

#include <pthread.h>

#include "include/mod_print.h"

namespace libtm::tinystm {

constinit Module modules[kMostModules] = {};
constinit std::atomic<int> module_count{0};

namespace {

constinit pthread_mutex_t registering = PTHREAD_MUTEX_INITIALIZER;

bool try_register(const Module& module) {
  pthread_mutex_lock(&registering);
  const int count = module_count.load();
  if (count < kMostModules) {
    modules[count] = module;
    module_count.store(count + 1);
  } else {
    fprintf(stderr, "libtm: stm_register has room for %d modules; register fewer\n", kMostModules);
  }
  pthread_mutex_unlock(&registering);
  return count < kMostModules;
}

template <Hook Event>
void print(void* /*argument*/) {
  constexpr const char* kNames[] = {"thread_init", "thread_exit", "start",
                                    "precommit",   "commit",      "abort"};
  printf("==> on_%s()\n", kNames[Event]);
  fflush(stdout);
}

}  // namespace

void register_once(std::atomic<bool>& is_registered, const Module& module) {
  if (!is_registered.exchange(true) && !try_register(module)) abort();
}

}  // namespace libtm::tinystm

using namespace libtm::tinystm;

int stm_register(void (*on_thread_init)(void*), void (*on_thread_exit)(void*),
                 void (*on_start)(void*), void (*on_precommit)(void*), void (*on_commit)(void*),
                 void (*on_abort)(void*), void* arg) {
  return try_register(
      {{on_thread_init, on_thread_exit, on_start, on_precommit, on_commit, on_abort}, arg});
}

void mod_print_init() {
  static constinit std::atomic<bool> is_registered{false};
  register_once(is_registered, {{print<kThreadInit>, print<kThreadExit>, print<kStart>,
                                 print<kPrecommit>, print<kCommit>, print<kAbort>},
                                nullptr});
}
