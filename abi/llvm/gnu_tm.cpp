// What GCC's transactions need beyond atomic blocks. compiler/include/libtm/gnu_tm.h calls these,
// from either copy of a block.
#include "../itm/abi.hpp"
#include "abi.hpp"

using namespace libtm::abi;
using namespace libtm::core;
using namespace libtm::itm;

namespace {

// Whether the latest cancel was [[outer]].
[[gnu::tls_model("initial-exec")]] constinit thread_local bool cancels_outer = false;

}  // namespace

LLVM_API void tm_llvm_gcc_aim_cancel(int is_outer) { cancels_outer = is_outer != 0; }

// Behind a cancelled block that is not [[outer]].
LLVM_API void tm_llvm_gcc_pass_cancel_on() {
  if (cancels_outer) tm_cancel();
}

// Under GCC, a transaction_pure function sees what its block has written.
LLVM_API void tm_llvm_gcc_write_in_place() {
  Transaction& tx = current();
  if (tx.state != State::uninstrumented && !tx.backend().writes_in_place) [[unlikely]]
    libtm_private_write_in_place(tx);
}

LLVM_API int tm_llvm_gcc_in_transaction() {
  if (tm_in_transaction() == 0) return kOutside;
  return current().is_irrevocable() ? kIrrevocable : kRetryable;
}

LLVM_API void tm_llvm_gcc_on_commit(void (*action)(void*), uint64_t /*resuming_id*/,
                                    void* argument) {
  tm_on_commit(action, argument);
}
