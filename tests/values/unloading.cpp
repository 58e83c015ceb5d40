// unloading MODULE: a thread that has used a module stays idle while that is unloaded, and then
// exits.
#include <dlfcn.h>

#include <cstdio>
#include <thread>

#include <tm/tm.h>

#include "support/handshake.h"

int main(int /*argc*/, char** argv) {
  static long word;
  void* module = dlopen(argv[1], RTLD_NOW);
  if (module == nullptr) return puts(dlerror()), 1;
  const auto replace_names = reinterpret_cast<void (*)()>(dlsym(module, "replace_names"));
  TM_WRITE(word, 1);
  TM_PAUSE();
  test_flag is_idle{};
  test_flag is_unloaded{};
  std::thread worker([&] {
    for (int i = 0; i < 5; ++i) replace_names();
    raise_flag(&is_idle);
    await_flag(&is_unloaded);
  });
  await_flag(&is_idle);
  dlclose(module);
  const bool is_gone = dlopen(argv[1], RTLD_NOW | RTLD_NOLOAD) == nullptr;
  raise_flag(&is_unloaded);
  worker.join();
  TM_QUIESCE();
  return is_gone ? 0 : (puts("the module is still loaded"), 1);
}
