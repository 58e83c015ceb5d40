#include "runtime/memory/forgetting.hpp"

#include "runtime/descriptor/hooks.hpp"
#include "runtime/reductions/queue.hpp"

namespace libtm::core {
namespace {

void forget_undo_entries(Transaction& tx, uintptr_t begin, size_t bytes) {
  tx.indexes.undo.for_each_within(
      tx.undo(), begin, bytes, [](const tm_undo_entry& entry) { return bits_of(entry.address); },
      [](tm_undo_entry& entry) { entry = {}; });
}

// An entry of the update set stands for a whole word, so the search starts at one.
void forget_changes(Transaction& tx, uintptr_t begin, size_t bytes) {
  const auto address_of = [](const Change& change) {
    return change.kind == Change::Kind::entry ? change.word : bits_of(change.target);
  };
  const auto forget_change = [&](Change& change) {
    if (change.target == &tx.updates) {
      change.kinds &= ~bytes_within(change.word, begin, bytes);
      if (change.kinds != 0 || bytes_within(change.word, begin, bytes) != ~uint64_t{0}) return;
    } else if (address_of(change) < begin) {
      return;
    }
    change = {Change::Kind::local, 0, nullptr, 0, 0};
  };
  tx.indexes.changes.for_each_within(tx.changes, begin - begin % 8, bytes + begin % 8, address_of,
                                     forget_change);
}

// The queue is short. Its entries must stay in their places, so they get another target.
void forget_queued_reductions(Transaction& tx, uintptr_t begin, size_t bytes) {
  [[gnu::tls_model("initial-exec")]] static constinit thread_local uint64_t always_zero = 0;
  for (tm_queued_reduction& queued : tx.queue()) {
    if (bits_of(queued.address) - begin < bytes) queued = {&always_zero, 0, queued.kind};
  }
}

}  // namespace

void forget(Transaction& tx, uintptr_t begin, size_t bytes) {
  forget_undo_entries(tx, begin, bytes);
  if (!tx.changes.empty()) forget_changes(tx, begin, bytes);
  if (has_queue(tx)) forget_queued_reductions(tx, begin, bytes);
  tx.updates.forget(begin, bytes);
  tx.discarded_writes.forget(begin, bytes);
  if (tx.engine->forget != nullptr && tx.state != State::rolling_back)
    tx.engine->forget(tx, begin, bytes);
  for_each_feature(tx.wrappers, [&](const Hooks& hooks) {
    if (hooks.forget != nullptr) hooks.forget(tx, begin, bytes);
  });
  if (tx.indexes.are_in_use()) tx.flags |= Transaction::kHasCommitWork;  // which releases them
}

}  // namespace libtm::core
