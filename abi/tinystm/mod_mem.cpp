// mod_mem and mod_cb. The runtime has both, so neither needs setting up.
#include "include/mod_mem.h"

#include <cstring>

#include "accesses.hpp"
#include "include/mod_cb.h"

using namespace libtm::tinystm;

void mod_mem_init(int /*gc*/) {}

void* stm_malloc(size_t size) { return tm_malloc(size); }
void* stm_malloc_tx(stm_tx* /*tx*/, size_t size) { return tm_malloc(size); }

void* stm_calloc(size_t nm, size_t size) {
  size_t bytes = 0;
  if (__builtin_mul_overflow(nm, size, &bytes)) return nullptr;
  void* block = tm_malloc(bytes);
  return block != nullptr ? memset(block, 0, bytes) : nullptr;
}

void* stm_calloc_tx(stm_tx* /*tx*/, size_t nm, size_t size) { return stm_calloc(nm, size); }

void stm_free2(void* addr, size_t idx, size_t size) {
  if (addr == nullptr) return;
  if (is_stamping()) run_store(static_cast<char*>(addr) + idx, size, [] {});
  run([&] { tm_free(addr); });
}

void stm_free2_tx(stm_tx* /*tx*/, void* addr, size_t idx, size_t size) {
  stm_free2(addr, idx, size);
}

void stm_free(void* addr, size_t size) { stm_free2(addr, 0, size); }
void stm_free_tx(stm_tx* /*tx*/, void* addr, size_t size) { stm_free2(addr, 0, size); }

void mod_cb_init() {}

int stm_on_commit(void (*on_commit)(void*), void* arg) {
  this_thread().attempt.has_commit_callbacks = true;
  return run([&] { tm_on_commit(on_commit, arg); });
}

int stm_on_abort(void (*on_abort)(void*), void* arg) {
  return run([&] { tm_on_abort(on_abort, arg); });
}
