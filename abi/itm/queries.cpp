// The functions of the ABI that programs call by hand.
#include "abi.hpp"
#include "api/foreign.hpp"

using namespace libtm::core;
using namespace libtm::itm;

ITM_API int _ITM_versionCompatible(int version) { return version == kAbiVersion ? 1 : 0; }

ITM_API const char* _ITM_libraryVersion() { return "libtm " LIBTM_VERSION; }

ITM_API int _ITM_inTransaction() {
  const Transaction* tx = current_if_inside();
  if (tx == nullptr) return kOutside;
  return tx->is_irrevocable() ? kIrrevocable : kRetryable;
}

// From the descriptor and the count of its finished transactions, so a begin pays nothing for it.
// Nested transactions share it, which the ABI allows.
ITM_API uint64_t _ITM_getTransactionId() {
  Transaction* tx = current_if_inside();
  if (tx == nullptr) return kNoTransactionId;
  const uint64_t finished = tx->counters[Event::commits].get() + tx->counters[Cause::cancel].get();
  return (finished + 1) << (64 - TM_VERSION_BITS) | tx->number;
}

ITM_API void _ITM_addUserCommitAction(void (*action)(void*), uint64_t resuming_id, void* argument) {
  if (resuming_id != kNoTransactionId) {
    libtm_private_misuse(
        "_ITM_addUserCommitAction cannot resume a transaction; pass _ITM_noTransactionId");
  }
  tm_on_commit(action, argument);
}

ITM_API void _ITM_addUserUndoAction(void (*action)(void*), void* argument) {
  tm_on_abort(action, argument);
}

ITM_API void _ITM_dropReferences(void* /*start*/, size_t /*size*/) {
  libtm_private_misuse("_ITM_dropReferences has no meaning in GCC's ABI; remove the call");
}

ITM_API void _ITM_error(const void* /*location*/, int /*code*/) {
  libtm_private_misuse("the program called _ITM_error; a debugger's backtrace shows where");
}
