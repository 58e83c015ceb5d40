#include "diagnostics/profile/trail.hpp"

#include <tm/access.h>

#include "runtime/data/frames.hpp"
#include "sets/lock_word.hpp"

namespace libtm::core::profile {
namespace {

constexpr size_t kMostSteps = 1 << 20;

bool is_taken_or_newer(Transaction& tx, const void* address) {
  if (tx.stripes == nullptr) return false;
  const LockWord word = LockWord::at(stripe_of(tx, address));
  return word.version() > tx.snapshot || (word.is_owned() && word.owner() != tx.number);
}

}  // namespace

void Trail::clear() {
  steps_.clear();
  may_load_ = true;
  in_progress_ = nullptr;
}

// A profile must not change what the program does, so past a limit it just knows less.
void Trail::leave(size_t size, uint64_t bits) {
  if (steps_.size() < kMostSteps && steps_.try_make_room()) {
    steps_.push_into_room({in_progress_, bits, size});
  }
  in_progress_ = nullptr;
}

void Trail::leave_read(Transaction& tx, size_t size, uint64_t bits) {
  const Lane lane(in_progress_, size);
  const Update* own = tx.updates.find(lane.word);
  const bool is_own =
      (own != nullptr && (own->written & lane.mask) != 0) || is_in_deeper_frame(tx, in_progress_);
  leave(is_own ? 0 : size, bits);
}

void Trail::leave_update() { leave(0, 0); }

const void* Trail::blame(Transaction& tx, Cause cause) const {
  if (cause == Cause::write_conflict && in_progress_ != nullptr) return in_progress_;
  const uint64_t* contested = tx.shared.contested_stripe.load();
  if (cause != Cause::read_conflict && contested != nullptr) return find_on_stripe(tx, contested);
  // TL2 aborts for the read in progress, whatever has become of the earlier ones.
  const void* stale = find_stale_read(tx);
  return stale != nullptr || cause == Cause::killed ? stale : in_progress_;
}

const void* Trail::find_on_stripe(Transaction& tx, const uint64_t* stripe) const {
  const void* found = nullptr;
  for (const Step& step : steps_) {
    if (stripe_of(tx, step.address) != stripe) continue;
    if (step.size == 0) return step.address;  // a write is the likelier cause
    if (found == nullptr) found = step.address;
  }
  const bool is_awaited = in_progress_ != nullptr && stripe_of(tx, in_progress_) == stripe;
  return found == nullptr && is_awaited ? in_progress_ : found;
}

// Memory past the first stale read may have been freed, so from there on only the rest of that
// read's stripe is looked at, for the neighbour that really changed.
const void* Trail::find_stale_read(Transaction& tx) const {
  const auto has_changed = [&](const Step& step) {
    return may_load_ && !tx.engine->may_dirty_memory &&
           load_shared(step.address, step.size) != step.bits;
  };
  const void* stale = nullptr;
  for (const Step& step : steps_) {
    if (step.size == 0) continue;
    if (stale != nullptr && (bits_of(stale) ^ bits_of(step.address)) >> tx.stripe_shift != 0)
      continue;
    if (has_changed(step)) return step.address;
    if (stale == nullptr && is_taken_or_newer(tx, step.address)) stale = step.address;
  }
  return stale;
}

}  // namespace libtm::core::profile
