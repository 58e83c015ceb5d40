#include "return_slots.hpp"

#include <unwind.h>

#include "api/foreign.hpp"

using namespace libtm::core;

namespace libtm::itm {
namespace {

struct Frame {
  uintptr_t code;
  uintptr_t begin;
  uintptr_t end;
};

// Asking the unwinder takes microseconds. Few, since dlopen has little room for thread-local data.
constexpr size_t kKnownFrames = 7;
[[gnu::tls_model("initial-exec")]] constinit thread_local Frame known_frames[kKnownFrames]{};

uintptr_t return_address_of(const Checkpoint& checkpoint) {
#if defined(__x86_64__)
  return checkpoint.registers[0];
#elif defined(__aarch64__)
  return checkpoint.registers[12];
#else
  return checkpoint.registers[1];
#endif
}

_Unwind_Reason_Code note_end(_Unwind_Context* context, void* wanted) {
  Frame& frame = *static_cast<Frame*>(wanted);
  if (_Unwind_GetCFA(context) <= frame.begin) return _URC_NO_REASON;
  frame.end = _Unwind_GetCFA(context);
  return _URC_NORMAL_STOP;
}

// Without unwind tables, the frame counts as endless.
uintptr_t frame_end_of(const Checkpoint& checkpoint) {
  const uintptr_t code = return_address_of(checkpoint);
  Frame& frame = known_frames[(code ^ checkpoint.stack_pointer) % kKnownFrames];
  if (frame.code != code || frame.begin != checkpoint.stack_pointer) {
    frame = {code, checkpoint.stack_pointer, UINTPTR_MAX};
    _Unwind_Backtrace(note_end, &frame);
  }
  return frame.end;
}

// Engine::writes_in_place alone says only that they may. The inline reads rely on it.
bool writes_reach_memory(const Transaction& tx) {
  const bool has_inline_reads = (tx.access->paths & TM_PATH_VERSIONED_READ) != 0;
  return runs_in_place(tx) || (tx.engine->writes_in_place && has_inline_reads);
}

}  // namespace

void prepare_for_return_slot(const void* address, const void* writer_stack) {
  Transaction* tx = current_if_inside();
  if (tx == nullptr || !may_be_return_slot(*tx, address)) return;
  if (writes_reach_memory(*tx)) return;
  const Checkpoint& begin = tx->start.checkpoint;
  if (bits_of(writer_stack) < begin.stack_pointer && bits_of(address) < frame_end_of(begin)) {
    libtm_private_run_in_place(*tx);
  }
}

}  // namespace libtm::itm
