// What the adapters in abi/ need beyond the public interface. Exported for them alone, under the
// LIBTM_PRIVATE version. They may read a Transaction, since they are built with the library.
#pragma once

#include <tm/runtime.h>

#include <cstddef>
#include <cstdint>

#include "runtime/core/isolation.hpp"
#include "runtime/descriptor/transaction.hpp"

namespace libtm::core {

extern "C" {

// Begins at the registers that libtm_private_checkpoint has just saved. After a rollback, control
// goes to `resume`, which ends in libtm_private_jump or in a jump of its own.
TM_API void libtm_private_begin(Transaction& tx, unsigned flags, uint64_t position,
                                const char* site, ReturnPoint::Resume resume);
[[noreturn]] TM_API void libtm_private_jump(const Checkpoint& checkpoint, int result);

// For code that reads behind the barriers, in an attempt that does not write in place: restarts it,
// and has all later attempts write in place. It returns under TM_KEEP_ENGINE.
TM_API void libtm_private_write_in_place(Transaction& tx);

// From the next begin on, no software attempt runs beside one that runs_in_hardware(). That is then
// as good as alone, and may run uninstrumented code, with its plain calls of free.
TM_API void libtm_private_exclude_software_from_hardware();

TM_API void libtm_private_add_action(Transaction& tx, const Action& action);

// See runtime/core/isolation.hpp.
TM_API void libtm_private_run_alone(Transaction& tx);
TM_API void libtm_private_run_uninstrumented(Transaction& tx);

[[noreturn]] TM_API void libtm_private_restart(Transaction& tx, Cause cause);

// For TM_STATS, by an attempt that runs alone.
TM_API void libtm_private_count_irrevocable_call(Transaction& tx, const char* place,
                                                 const char* callee);

// Cancels the transaction that opened savepoint number `savepoints`, from 1, or the outermost for
// 0.
[[noreturn]] TM_API void libtm_private_cancel(Transaction& tx, size_t savepoints);

// No exception may cross the transaction at that depth, so a rollback in it jumps.
TM_API void libtm_private_forbid_unwinding(uint64_t depth);
TM_API void libtm_private_allow_unwinding(uint64_t depth);

// Outside a transaction: TM_PRIVATIZATION=1 from here on.
TM_API void libtm_private_start_privatizing();

// Reports `message`, followed by `detail`, as any other misuse.
[[noreturn]] TM_API void libtm_private_misuse(const char* message, const char* detail = "");
}

}  // namespace libtm::core
