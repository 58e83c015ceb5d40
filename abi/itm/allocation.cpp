// malloc and free, and the transactional clones of the program's own operators new and delete.
#include <cstdlib>

#include "../shared/release.hpp"
#include "abi.hpp"
#include "cxx_runtime.hpp"

using namespace libtm::itm;
using libtm::abi::allocate_undoably;

namespace {

constinit CxxSymbol<void*(size_t)> new_object{"_Znwm"};
constinit CxxSymbol<void*(size_t)> new_array{"_Znam"};
constinit CxxSymbol<void*(size_t, const void*)> try_new_object{"_ZnwmRKSt9nothrow_t"};
constinit CxxSymbol<void*(size_t, const void*)> try_new_array{"_ZnamRKSt9nothrow_t"};
constinit CxxSymbol<void(void*)> delete_object{"_ZdlPv"};
constinit CxxSymbol<void(void*)> delete_array{"_ZdaPv"};

[[gnu::constructor]] void on_load() {
  look_up_together(new_object, new_array, try_new_object, try_new_array, delete_object,
                   delete_array);
}

void release_object(void* block) { delete_object(block); }
void release_array(void* block) { delete_array(block); }

}  // namespace

ITM_API void* _ITM_malloc(size_t size) { return tm_malloc(size); }

ITM_API void* _ITM_calloc(size_t count, size_t size) {
  return allocate_undoably(count * size, free, [&] { return calloc(count, size); });
}

ITM_API void _ITM_free(void* block) { tm_free(block); }

ITM_API void* _ZGTtnwm(size_t size) {
  return allocate_undoably(size, release_object, [&] { return new_object(size); });
}

ITM_API void* _ZGTtnam(size_t size) {
  return allocate_undoably(size, release_array, [&] { return new_array(size); });
}

ITM_API void* _ZGTtnwmRKSt9nothrow_t(size_t size, const void* nothrow) {
  return allocate_undoably(size, release_object, [&] { return try_new_object(size, nothrow); });
}

ITM_API void* _ZGTtnamRKSt9nothrow_t(size_t size, const void* nothrow) {
  return allocate_undoably(size, release_array, [&] { return try_new_array(size, nothrow); });
}

// Commit actions run after privatization, when no transaction can still read the block.
ITM_API void _ZGTtdlPv(void* block) { tm_on_commit(release_object, block); }
ITM_API void _ZGTtdaPv(void* block) { tm_on_commit(release_array, block); }

// The standard lets the plain operator stand in for the sized and nothrow ones.
ITM_ALIAS(_ZGTtdlPvm, _ZGTtdlPv)
ITM_ALIAS(_ZGTtdlPvRKSt9nothrow_t, _ZGTtdlPv)
ITM_ALIAS(_ZGTtdlPvmRKSt9nothrow_t, _ZGTtdlPv)
ITM_ALIAS(_ZGTtdaPvRKSt9nothrow_t, _ZGTtdaPv)
