// Begin, commit, cancel, and the choice between the compiler's two copies of a transaction.
#include "abi.hpp"
#include "api/foreign.hpp"
#include "exceptions.hpp"

using namespace libtm::core;
using namespace libtm::itm;

namespace {

constexpr const char* kSite = "(a -fgnu-tm block)";

// What a restart needs to know of the outermost begin.
struct Outermost {
  uint32_t properties;
  unsigned exceptions_in_flight;
};

// In place of that count until the block starts, since nothing can have changed it before.
constexpr unsigned kNotCounted = ~0U;

[[gnu::tls_model("initial-exec")]] constinit thread_local Outermost outermost{};

// The ABI promises privatization safety. A library may be loaded from inside a transaction.
[[gnu::constructor]] void on_load() {
  libtm_private_exclude_software_from_hardware();
  tm_on_commit([](void* /*unused*/) { libtm_private_start_privatizing(); }, nullptr);
}

bool has(uint32_t properties, uint32_t wanted) { return (properties & wanted) == wanted; }

bool must_be_irrevocable(uint32_t properties) {
  return (properties & (kHasInstrumentedPath | kGoesIrrevocable)) != kHasInstrumentedPath;
}

// Uninstrumented code keeps no undo log, so nothing around it may cancel.
bool allows_uninstrumented(uint32_t properties) {
  return has(properties, kHasUninstrumentedPath | kNeverCancels);
}

// A block that is nested in uninstrumented code may claim to have no other path although it calls
// the barriers and cancels. Its savepoint is open whichever path it is told to take.
uint32_t path_if_irrevocable(const Transaction& tx, uint32_t properties) {
  const bool is_free_to = allows_uninstrumented(properties) && tx.savepoints.empty();
  return is_free_to || !has(properties, kHasInstrumentedPath) ? kRunUninstrumented
                                                              : kRunInstrumented;
}

// GCC reads much without a barrier: a struct that is passed or returned, heap that it thinks
// private, and all that a pure function or a library call touches.
void require_writes_in_place(Transaction& tx) {
  if (!tx.backend().writes_in_place) [[unlikely]]
    libtm_private_write_in_place(tx);
}

[[gnu::always_inline]] inline uint32_t choose_outermost_path(Transaction& tx, uint32_t properties) {
  // Under a sequencer, reductions must fold in the same way whether or not the attempt runs alone.
  // A wrapper must see the accesses.
  const bool may_bypass =
      allows_uninstrumented(properties) && tx.sequencer == nullptr && tx.wrappers == 0;
  // The hardware must run the same copy as its fallback. Only there can a function be bound lazily
  // or a page be mapped. An abort undoes the change of state with all else.
  if ((runs_alone(tx) || runs_in_hardware(tx)) && may_bypass) {
    tx.become(State::uninstrumented);
    return kRunUninstrumented;
  }
  outermost = {properties, exceptions_in_flight()};
  require_writes_in_place(tx);
  if (!must_be_irrevocable(properties)) return kRunInstrumented;
  libtm_private_run_uninstrumented(tx);
  return path_if_irrevocable(tx, properties);
}

[[noreturn]] void resume(Transaction& tx, const Checkpoint& checkpoint, int outcome) {
  if (outcome == TM_CANCELLED) {
    libtm_private_allow_unwinding(tx.depth + 1);
    libtm_private_jump(checkpoint, kSkipBlock | kRestoreLocals);
  }
  if (outermost.exceptions_in_flight != kNotCounted) {
    set_exceptions_in_flight(outermost.exceptions_in_flight);
  }
  libtm_private_jump(checkpoint, choose_outermost_path(tx, outermost.properties) | kRestoreLocals);
}

unsigned flags_for(uint32_t properties) {
  return (has(properties, kNeverCancels) ? Transaction::kMayRunUninstrumented
                                         : unsigned{TM_FLAG_CANCELLABLE}) |
         (has(properties, kOnlyReads) ? unsigned{TM_FLAG_READ_ONLY}
                                      : Transaction::kHasUnloggedWrites);
}

[[gnu::noinline]] uint32_t begin_nested(Transaction& tx, uint32_t properties) {
  // GCC takes it that the runtime never throws.
  libtm_private_forbid_unwinding(tx.depth + 1);
  require_writes_in_place(tx);
  if (must_be_irrevocable(properties)) libtm_private_run_uninstrumented(tx);
  // After an inlined block, GCC overlooks both the stores and the cancels of the next one.
  if (has(properties, kOnlyReads)) properties &= ~kNeverCancels;
  libtm_private_begin(tx, flags_for(properties), 0, kSite, resume);
  const bool is_uninstrumented = tx.state == State::uninstrumented;
  return is_uninstrumented ? path_if_irrevocable(tx, properties) : kRunInstrumented;
}

Transaction& require_block(const char* function) {
  Transaction* tx = current_if_inside();
  if (tx == nullptr)
    libtm_private_misuse(function, " is outside a transaction; call it inside one");
  return *tx;
}

// For [[outer]]: the savepoints up to the first block's own, of those that can cancel. Transactions
// of the native interface may be around that block.
size_t savepoints_of_outer_block(const Transaction& tx) {
  if (tx.start.resume == resume && (tx.flags & TM_FLAG_CANCELLABLE) != 0) {
    return tx.sequencer != nullptr ? 1 : 0;
  }
  for (size_t index = 0; index < tx.savepoints.size(); ++index) {
    if (tx.savepoints[index].point.resume == resume) return index + 1;
  }
  return 0;
}

// False if the only blocks that are open cannot cancel and are nested in a native transaction.
bool is_inside_block(const Transaction& tx) {
  return tx.start.resume == resume || savepoints_of_outer_block(tx) != 0;
}

}  // namespace

// These two are called by begin_<cpu>.S.
extern "C" tm_thread* itm_registered_thread() { return tm_registered_thread(); }

extern "C" uint32_t itm_begin(Transaction& tx, uint32_t properties) {
  if (has(properties, kHasOnlyUndoLogging)) [[unlikely]] {
    libtm_private_misuse("a transaction has undo logging but no barriers; compile it with GCC");
  }
  if (tx.depth != 0) [[unlikely]]
    return begin_nested(tx, properties) | kSaveLocals;
  outermost = {properties, kNotCounted};  // the engine's begin may roll back
  libtm_private_begin(tx, flags_for(properties), 0, kSite, resume);
  return choose_outermost_path(tx, properties) | kSaveLocals;
}

ITM_API void _ITM_commitTransaction() {
  Transaction& tx = require_block("_ITM_commitTransaction");
  if (tx.depth != 1) libtm_private_allow_unwinding(tx.depth);
  tm_end(&tx);
}

// An exception that leaves a block commits it.
ITM_API void _ITM_commitTransactionEH(void* exception) {
  Transaction& tx = require_block("_ITM_commitTransactionEH");
  const bool is_outermost = tx.depth == 1;
  if (is_outermost) {
    discard_on_rollback(tx, exception);
  } else if (tx.start.resume == resume) {
    keep_until_outcome(tx, exception);
  } else if (has_allocated_exception(tx)) {
    libtm_private_run_alone(tx);  // now, while a restart does not throw
  }
  _ITM_commitTransaction();
  // Native code will own the exception, so a rollback could no longer take it back.
  if (!is_outermost && !is_inside_block(tx) && has_allocated_exception(tx)) tm_irrevocable();
}

ITM_API void _ITM_abortTransaction(int reason) {
  Transaction& tx = require_block("__transaction_cancel");
  if ((reason & ~kOuter) != kCancel) {
    libtm_private_misuse("_ITM_abortTransaction can only cancel; use __transaction_cancel");
  }
  const bool is_outer = (reason & kOuter) != 0;
  libtm_private_cancel(tx, is_outer ? savepoints_of_outer_block(tx) : tx.savepoints.size());
}

ITM_API void _ITM_changeTransactionMode(int mode) {
  if (mode != kSerialIrrevocableMode) {
    libtm_private_misuse("_ITM_changeTransactionMode has no such mode; use modeSerialIrrevocable");
  }
  libtm_private_run_uninstrumented(require_block("_ITM_changeTransactionMode"));
}
