#include "runtime/data/frames.hpp"

#include <atomic>

#include "platform/cpu/stacks.hpp"
#include "platform/text/message.hpp"
#include "runtime/descriptor/failures.hpp"

namespace libtm::core {

uintptr_t place_in_frames(const Transaction& tx, const void* address) {
  const uintptr_t at = bits_of(address);
  if (tx.may_be_in_frames(address)) {
    const uintptr_t begin = tx.start.checkpoint.stack_pointer;
    return at >= begin || is_on_stack_below(at, begin) ? at : 0;
  }
  const uintptr_t place = has_fake_frames(tx) ? real_frame_of(address) : 0;
  return place < tx.stack_top ? place : 0;
}

void restart_in_place(Transaction& tx) {
  const auto keep = chosen_engine.load()->keep_writes_in_place;
  if (keep != nullptr && &tx.backend() == tx.access) keep();
  restart(tx, Cause::in_place);
}

bool try_write_to_frames(Transaction& tx, void* address, uint64_t bits, size_t size) {
  const uintptr_t place = place_in_frames(tx, address);
  if (is_deeper_than_begin(tx, place)) {
    store_shared(address, bits, size);
    return true;
  }
  if (place != 0 && !tx.backend().writes_in_place && !tx.is_redirected()) restart_in_place(tx);
  return false;
}

void check_is_called_from_begin(const Transaction& tx, uintptr_t frame_end, const char* what) {
  static constinit std::atomic<bool> has_warned{false};
  const uintptr_t begin = tx.start.checkpoint.stack_pointer;
  const bool is_above = frame_end > tx.stack_top && tx.stack_top != begin;
  if ((!is_above && runs_on_stack_of(begin)) || has_warned.load() || has_warned.exchange(true)) {
    return;
  }
  warn(
      "%s joins the transaction that began at %s, which a return, an exception or a switch of "
      "fibers has left open; end that one first",
      what, tx.site);
}

}  // namespace libtm::core
