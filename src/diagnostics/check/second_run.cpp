#include "diagnostics/check/second_run.hpp"

#include <utility>

#include "diagnostics/check/reports.hpp"
#include "runtime/descriptor/hooks.hpp"
#include "runtime/memory/actions.hpp"

namespace libtm::core::check {

[[gnu::tls_model("initial-exec")]] constinit thread_local SecondRun second_run;

namespace {

// The transactions that have begun, times kBegun, plus those that are open.
constinit std::atomic<uint64_t> activity{0};
constexpr uint64_t kBegun = uint64_t{1} << 24;

// Null unless the calling thread runs code that may be run again.
Transaction* repeatable_transaction() {
  Transaction* tx = current_if_inside();
  const bool is_running = tx != nullptr && tx->state != State::rolling_back && !tx->is_redirected();
  return is_running && !tx->is_irrevocable() && !second_run.is_for_another_than(*tx) ? tx : nullptr;
}

bool is_from_tm_malloc(const void* block) {
  return is_in_own_block(Transaction::from(tm_current), block);
}

}  // namespace

void SecondRun::mix(uint64_t& digest, const void* address, uint64_t bits) {
  digest = mixed(mixed(digest, bits_of(address)), bits);
}

// A loop's chunk may hold other iterations the next time.
void SecondRun::begin(Transaction& tx) {
  if (!std::exchange(is_open_, true)) activity_ = activity += kBegun + 1;
  tx_ = &tx;
  is_running_ = true;
  is_first_rollback_ = false;
  run_ = {.is_chunk = tx.ticket.acting_for != nullptr};
  run_.inherited_bytes = total_of(kLeft).bytes;
}

void SecondRun::note_allocation(const void* block, size_t bytes) {
  if (!is_open_ || block == nullptr) return;
  run_.is_comparable = false;  // it may write the address
  if (!blocks_.try_make_room()) return;
  Update& entry = blocks_.find_or_add(bits_of(block));
  entry.kinds = repeatable_transaction() != nullptr ? kAllocated : kGone;
  entry.value = bytes;
}

bool SecondRun::may_free(const void* block) {
  if (!is_open_ || block == nullptr || !blocks_.try_make_room()) return true;
  const bool is_older = blocks_.find(bits_of(block)) == nullptr && !is_from_tm_malloc(block);
  Update& entry = blocks_.find_or_add(bits_of(block));
  Transaction* tx = repeatable_transaction();
  const uint64_t fate = std::exchange(entry.kinds, tx != nullptr && is_older ? kFreed : kGone);
  if (tx == nullptr) {
    // The destructors that a rollback runs should free only what the attempt has made.
    has_lost_older_ |=
        is_older && is_first_rollback_ && Transaction::from(tm_current).is_redirected();
    return true;
  }
  run_.has_freed_older |= is_older;
  if (fate != kFreedBefore) return true;
  entry.kinds = kFreedBefore;
  report(*tx, "frees the same block each time that it runs; use TM_FREE or libtm::destroy");
  return false;
}

void SecondRun::note_output(const char* function) {
  Transaction* tx = is_open_ ? repeatable_transaction() : nullptr;
  if (tx == nullptr) return;
  report(*tx,
         "writes output with %s each time that it runs; call TM_IRREVOCABLE first, or write after "
         "the commit",
         function);
}

void SecondRun::note_lock(const char* function) {
  Transaction* tx = is_open_ ? repeatable_transaction() : nullptr;
  if (tx == nullptr) return;
  stage_ = Stage::last;
  report(*tx,
         "takes a lock with %s, which can deadlock, and no rollback undoes what it guards; lock "
         "before the begin, or access that data through libtm",
         function);
}

void SecondRun::note_lasting_effect(const char* function) {
  Transaction* tx = is_open_ ? repeatable_transaction() : nullptr;
  if (tx == nullptr) return;
  stage_ = Stage::last;
  report(*tx,
         "calls %s, which no rollback undoes; call TM_IRREVOCABLE first, or call it after the "
         "commit",
         function);
}

void SecondRun::end(Transaction& tx) {
  const unsigned exempt =
      Transaction::kOneAccess | Transaction::kTriesOnce | Transaction::kEnclosing;
  if (!is_open_ || tx.is_irrevocable() || (tx.flags & exempt) != 0) return;
  if (stage_ == Stage::last || stage_ == Stage::probing) return;
  if (!tx.actions.empty()) run_.is_comparable = false;
  run_.held_bytes = total_of(kAllocated).bytes;
  if (stage_ == Stage::first) {
    first_ = run_;
    stage_ = Stage::second;
    is_first_rollback_ = true;
    restart(tx, Cause::check);
  }
  compare_runs(tx);
  stage_ = stage_ == Stage::second ? Stage::last : Stage::probing;
  if (stage_ == Stage::probing) restart(tx, Cause::check);
}

SecondRun::Total SecondRun::total_of(Fate fate) const {
  Total total;
  for (const Update& block : blocks_) {
    if (block.kinds == fate) total = {total.blocks + 1, total.bytes + block.value};
  }
  return total;
}

// The digests also differ if a run reads from its own new blocks.
bool SecondRun::has_seen_same_data() const {
  const bool was_alone = activity_ % kBegun == 1 && activity.load() == activity_;
  return !run_.is_chunk && (was_alone || run_.reads == first_.reads);
}

void SecondRun::compare_runs(Transaction& tx) {
  const bool is_same_data = has_seen_same_data();
  if (const Total left = total_of(kLeft); left.blocks != 0) {
    report(tx,
           "left %zu plain allocation%s of %zu bytes when it was rolled back, so it leaks or "
           "changes a standard container; use TM_MALLOC, libtm::create or <tm/containers.hpp>, or "
           "allocate before the begin",
           left.blocks, left.blocks == 1 ? "" : "s", left.bytes);
  } else if (is_same_data && run_.inherited_bytes != 0 && run_.held_bytes > first_.held_bytes) {
    report(tx,
           "grows a standard container each time that it runs; use <tm/containers.hpp>, or declare "
           "the container in the body and return it");
  } else if (is_same_data &&
             (has_lost_older_ || (first_.has_freed_older && run_.held_bytes < first_.held_bytes))) {
    report(tx,
           "moves from a value that was made before the begin, so a second run finds it empty; "
           "copy it instead");
  } else if (run_.is_comparable && first_.is_comparable && !run_.is_chunk &&
             run_.reads == first_.reads && run_.writes != first_.writes) {
    report(tx,
           "wrote something else when it ran again on the same data; change private data with "
           "TM_LOCAL_WRITE, and read shared data with TM_READ");
  }
}

// Blocks that the rollback itself frees are still to come, and may_free() hears of them.
void SecondRun::roll_back(Cause cause) {
  if (!std::exchange(is_running_, false)) return;
  // A jump out of mid-transaction may skip the program's own free.
  if (cause != Cause::check) blocks_.clear();
  for (Update& block : blocks_) {
    if (block.kinds == kAllocated) block.kinds = kLeft;
    if (block.kinds == kFreed) block.kinds = kFreedBefore;
  }
}

void SecondRun::forget() {
  if (is_open_) --activity;
  is_open_ = is_running_ = has_lost_older_ = false;
  stage_ = Stage::first;
  blocks_.clear();
}

}  // namespace libtm::core::check
