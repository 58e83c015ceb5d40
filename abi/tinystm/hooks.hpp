// The callbacks of stm_register.
#pragma once

#include <atomic>

namespace libtm::tinystm {

enum Hook { kThreadInit, kThreadExit, kStart, kPrecommit, kCommit, kAbort, kHooks };

struct Module {
  void (*callbacks[kHooks])(void*);
  void* argument;
};

inline constexpr int kMostModules = 64;
extern constinit Module modules[kMostModules];
extern constinit std::atomic<int> module_count;  // stored after the entry that it covers

inline void call_hooks(Hook hook) {
  const int count = module_count.load();
  for (int i = 0; i < count; ++i) {
    if (modules[i].callbacks[hook] != nullptr) modules[i].callbacks[hook](modules[i].argument);
  }
}

// For our own modules: the first call with a given flag registers, and failure is fatal.
void register_once(std::atomic<bool>& is_registered, const Module& module);

}  // namespace libtm::tinystm
