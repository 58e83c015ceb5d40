#include "runtime/core/begin.hpp"

#include <cinttypes>

#include "runtime/access/discarding.hpp"
#include "runtime/core/shortcut.hpp"
#include "runtime/data/frames.hpp"
#include "runtime/descriptor/failures.hpp"
#include "runtime/ordering/turns.hpp"

namespace libtm::core {
namespace {

// These return what tm_begin does, so that libtm_begin needs no stack frame.
[[gnu::noinline]] int begin_on_engine(Transaction& tx) {
  start_attempt(tx);
  return TM_STARTED;
}

[[gnu::noinline]] int begin_unusually(Transaction& tx, uint64_t position) {
  if ((tx.flags & Transaction::kGuest) != 0) return TM_STARTED;
  if (tx.standing_sequencer != nullptr && tx.standing_sequencer->try_enclose()) return TM_STARTED;
  if ((tx.flags & TM_FLAG_ORDERED) != 0 || tx.standing_sequencer != nullptr)
    join_sequencer(tx, position);
  (tx.flags & Transaction::kClosedGate) != 0 ? start_attempt_alone(tx) : start_attempt(tx);
  open_outermost_savepoint(tx);
  return TM_STARTED;
}

[[gnu::noinline]] int begin_nested(Transaction& tx, unsigned flags, uint64_t position,
                                   const char* site, uintptr_t frame_end,
                                   ReturnPoint::Resume resume) {
  if (tx.state == State::rolling_back && !is_discarding(tx)) {
    misuse("a tm_on_abort action used a transaction; let it touch private data only");
  }
  check_is_called_from_begin(tx, frame_end, site);
  const bool shares_position = (flags & tx.flags & TM_FLAG_ORDERED) != 0 &&
                               take_chosen_order(tx) == tx.ticket.order &&
                               tx.ticket.position == position;
  if ((flags & TM_FLAG_ORDERED) != 0 && !shares_position) {
    misuse("TM_BEGIN_ORD(%" PRIu64
           ") is nested in a transaction that does not have that position; "
           "give the position to the outermost begin",
           position);
  }
  if ((flags & TM_FLAG_CANCELLABLE) != 0) {
    tx.inner_checkpoint.note_calls();
    open_savepoint(tx, {tx.inner_checkpoint, resume});
  }
  return TM_STARTED;
}

[[gnu::always_inline]] inline int begin_any(Transaction& tx, unsigned flags, uint64_t position,
                                            const char* site, uintptr_t frame_end,
                                            ReturnPoint::Resume resume) {
  if constexpr (kBuiltWithTsan) static_cast<Checkpoint*>(tx.checkpoint)->note_calls();
  if (tx.depth++ != 0) [[unlikely]]
    return begin_nested(tx, flags, position, site, frame_end, resume);
  open_outermost(
      tx, flags, site,
      frame_end != 0 ? frame_end : static_cast<Checkpoint*>(tx.checkpoint)->stack_pointer);
  tx.start.resume = resume;
  if ((flags & (TM_FLAG_ORDERED | Transaction::kClosedGate | Transaction::kGuest)) != 0 ||
      tx.standing_sequencer != nullptr) [[unlikely]] {
    return begin_unusually(tx, position);
  }
  return try_begin_by_shortcut(tx) ? int{TM_STARTED} : begin_on_engine(tx);
}

}  // namespace

// Where tm_begin and tm_begin_in_frame continue, having saved the registers.
extern "C" int libtm_begin(tm_thread* self, unsigned flags, uint64_t position, const char* site,
                           uintptr_t frame_end) {
  return begin_any(Transaction::from(self), flags, position, site, frame_end, nullptr);
}

void begin(Transaction& tx, unsigned flags, uint64_t position, const char* site,
           ReturnPoint::Resume resume) {
  begin_any(tx, flags, position, site, 0, resume);
}

}  // namespace libtm::core
