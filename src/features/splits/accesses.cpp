#include "features/splits/accesses.hpp"

#include <utility>

#include "features/ranks.hpp"
#include "features/splits/gathering.hpp"
#include "features/splits/reducer.hpp"
#include "features/splits/repeatable.hpp"
#include "features/splits/table.hpp"
#include "platform/text/message.hpp"
#include "platform/time.hpp"
#include "runtime/access/detours.hpp"
#include "runtime/reductions/pending.hpp"
#include "runtime/threads/gate.hpp"

namespace libtm::core {
namespace {

struct Attempt {
  bool has_gathered = false;
  bool asks_for_review = false;
};

[[gnu::tls_model("initial-exec")]] constinit thread_local Attempt attempt;

const Access& behind(tm_thread* self) { return Transaction::from(self).behind[rank::splits]; }

void ask_for_review(Transaction& tx) {
  attempt.asks_for_review = true;
  tx.flags |= Transaction::kHasCommitWork;
}

// Calls visit(split, element) for each split element that the bytes touch, once the attempt may.
void for_each_element(Transaction& tx, const void* address, size_t size, auto visit) {
  if (tx.state < State::alone) restart(tx, Cause::split);
  const bool is_first = !std::exchange(attempt.has_gathered, true);
  if (is_first) hold_back_lone_reductions(tx);
  if (is_first) stop_free_reducers();
  show_acquire(&split_index.reductions_token);
  const bool has_watchers = is_watched(bits_of(address), size);
  const Split* previous = nullptr;
  for (uintptr_t at = bits_of(address); at < bits_of(address) + size; ++at) {
    const Split* split = split_index.find(reinterpret_cast<void*>(at), 1);
    if (split == nullptr) continue;
    if (split != std::exchange(previous, split) && split_table.charge(*split, is_first))
      ask_for_review(tx);
    if (has_watchers) split_table.note_watcher(*split);
    visit(*split, reinterpret_cast<void*>(at & -split->by.size()));
    at |= split->by.size() - 1;
  }
  if (Reducer* reducer = reducers.find(tx)) reducer->refresh_list(tx);
}

uint64_t total_of(Transaction& tx, const Split& split, const void* element) {
  return gather(split, element, behind(&tx).read(&tx, element, split.by.size()));
}

[[gnu::noinline]] uint64_t read_split(Transaction& tx, const void* address, size_t size) {
  const Lane lane(address, size);
  uint64_t word = lane.insert(0, behind(&tx).read(&tx, address, size));
  for_each_element(tx, address, size, [&](const Split& split, const void* element) {
    word = Lane(element, split.by.size()).insert(word, total_of(tx, split, element));
  });
  return lane.extract(word);
}

uint64_t read(tm_thread* self, const void* address, size_t size) {
  if (split_index.find(address, size) != nullptr) [[unlikely]]
    return read_split(Transaction::from(self), address, size);
  return behind(self).read(self, address, size);
}

void write(tm_thread* self, void* address, uint64_t bits, size_t size) {
  Transaction& tx = Transaction::from(self);
  if (split_index.find(address, size) != nullptr) [[unlikely]] {
    for_each_element(tx, address, size, [&](const Split& split, void* element) {
      if (size < split.by.size())
        behind(self).write(self, element, total_of(tx, split, element), split.by.size());
      clear_copies(tx, split, element);
    });
  }
  behind(self).write(self, address, bits, size);
}

void warn_of_rounding() {
  static constinit std::atomic<bool> has_warned{false};
  if (has_warned.exchange(true)) return;
  warn(
      "out of memory for TM_SPLIT_EXACT or a repeatable split, so some additions round as usual "
      "and the bits may vary; "
      "raise the memory limit");
}

void reduce(tm_thread* self, void* address, uint64_t operand, unsigned kind) {
  Transaction& tx = Transaction::from(self);
  const size_t size = Reduction(kind).size();
  if (const Split* split = split_index.find(address, size)) {
    if (!split->accepts(address, kind)) return reduce_at_once(self, address, operand, kind);
    Reducer* reducer = reducers.find(tx);
    if (reducer != nullptr && reducer->try_reduce(tx, *split, address, operand)) return;
    if (split->is_exact) warn_of_rounding();
    if (split_table.note_lack_of_memory(*split)) ask_for_review(tx);
  }
  behind(self).reduce(self, address, operand, kind);
}

Access wrap(Transaction& tx, const Access& next) {
  const uint32_t paths = next.paths & TM_PATH_LOCAL_WRITE;
  const Reducer* reducer = reducers.find(tx);
  if (reducer != nullptr) reducer->choose_logging(tx);
  const bool has_inline_path = paths != 0 && reducer != nullptr && !is_hidden_from_tsan();
  return {paths | (has_inline_path ? TM_PATH_SPLIT : 0), read, write, reduce};
}

void attempt_started(Transaction& tx) {
  constexpr uint64_t kAttemptsPerLook = 16;
  if (split_table.is_any_resting() && tx.shared.status().attempts() % kAttemptsPerLook == 0 &&
      split_table.is_due_for_review(now_ns())) {
    ask_for_review(tx);
  }
  if (is_hidden_from_tsan()) {
    show_acquire(&split_index.changes_token);
    tx.flags |= Transaction::kHasCommitWork;
  }
  if (!split_table.is_any_awake()) return;
  attempt.has_gathered = false;
  if (Reducer* reducer = reducers.try_of(tx)) reducer->start_attempt(tx);
  wrap_accesses(tx, rank::splits);
}

template <bool HasCommitted>
void end_attempt(Transaction& tx) {
  if (Reducer* reducer = reducers.find(tx)) reducer->end_attempt(tx, HasCommitted);
  show_release(&split_index.reductions_token);
  if (HasCommitted) let_lone_reductions_go_on(tx);
}

void after_rollback(Transaction& tx, Cause cause) {
  let_lone_reductions_go_on(tx);
  if (cause == Cause::split) await_lone_reductions(tx);
}

}  // namespace

bool try_reduce_alone(void* address, uint64_t operand, unsigned kind) {
  Transaction& tx = registered_transaction();
  if (tx.depth != 0) return false;
  Reducer* reducer = reducers.find(tx);
  const bool is_done =
      (reducer != nullptr && reducer->try_reduce_freely(tx, address, operand, kind)) ||
      try_reduce_without_turn(tx, address, operand, kind);
  if (!is_done) SplitTable::note_lone_reduction(tx);
  return is_done;
}

constinit const Hooks kSplitHooks{
    .rank = rank::splits,
    .attempt_started = attempt_started,
    .wrap = wrap,
    .try_reduce_alone = try_reduce_alone,
    .before_rollback = [](Transaction& tx, Cause /*cause*/) { end_attempt<false>(tx); },
    .after_rollback = after_rollback,
    .committed = end_attempt<true>,
    .after_commit =
        [](Transaction& tx) {
          if (std::exchange(attempt.asks_for_review, false)) split_table.review(tx);
        },
    .in_child = [] { split_index.mutex.reset(); },
};

}  // namespace libtm::core
