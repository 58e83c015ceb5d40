#include "features/splits/accesses.hpp"

#include <utility>

#include "features/ranks.hpp"
#include "features/splits/gathering.hpp"
#include "features/splits/reducer.hpp"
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

const Split* split_at(const void* address, size_t size) {
  for (const Split* split : split_table.awake()) {
    if (split->overlaps(address, size)) return split;
  }
  return nullptr;
}

void ask_for_review(Transaction& tx) {
  attempt.asks_for_review = true;
  tx.flags |= Transaction::kHasChores;
}

// Calls visit(split, element) for each split element that the bytes touch, once the attempt may.
void for_each_element(Transaction& tx, const void* address, size_t size, auto visit) {
  if (tx.state < State::alone) restart(tx, Cause::split);
  const bool is_first = !std::exchange(attempt.has_gathered, true);
  if (is_first) stop_free_reducers();
  if (is_watched(bits_of(address), size))
    is_split_data_watched.store(true, std::memory_order_relaxed);
  for (const Split* split : split_table.awake()) {
    if (!split->overlaps(address, size)) continue;
    if (split_table.charge(*split, is_first)) ask_for_review(tx);
    const size_t step = split->by.size();
    for (uintptr_t at = bits_of(address) & -step; at < bits_of(address) + size; at += step) {
      if (split->overlaps(reinterpret_cast<void*>(at), step))
        visit(*split, reinterpret_cast<void*>(at));
    }
  }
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
  if (split_at(address, size) != nullptr) [[unlikely]]
    return read_split(Transaction::from(self), address, size);
  return behind(self).read(self, address, size);
}

void write(tm_thread* self, void* address, uint64_t bits, size_t size) {
  Transaction& tx = Transaction::from(self);
  if (split_at(address, size) != nullptr) [[unlikely]] {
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
      "out of memory for TM_SPLIT_EXACT, so some additions round as usual and the bits may vary; "
      "raise the memory limit");
}

void reduce(tm_thread* self, void* address, uint64_t operand, unsigned kind) {
  Transaction& tx = Transaction::from(self);
  const size_t size = Reduction(kind).size();
  if (const Split* split = split_at(address, size)) {
    if (kind != split->by.kind() || tm_is_misaligned(address, size))
      return reduce_at_once(self, address, operand, kind);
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
  const bool has_inline_path =
      paths != 0 && reducer != nullptr && !is_hidden_from_tsan() && may_reduce_unseen();
  return {paths | (has_inline_path ? TM_PATH_SPLIT : 0), read, write, reduce};
}

void attempt_started(Transaction& tx) {
  constexpr uint64_t kAttemptsPerLook = 16;
  if (split_table.is_any_resting() && tx.presence.status().attempts() % kAttemptsPerLook == 0 &&
      split_table.is_any_due_to_wake(now_ns())) {
    ask_for_review(tx);
  }
  if (split_table.awake().empty()) return;
  attempt.has_gathered = false;
  if (Reducer* reducer = reducers.try_of(tx)) reducer->start_attempt(tx, split_table.generation());
  wrap_accesses(tx, rank::splits);
}

template <bool HasCommitted>
void end_attempt(Transaction& tx) {
  if (Reducer* reducer = reducers.find(tx)) reducer->end_attempt(tx, HasCommitted);
}

}  // namespace

constinit const Hooks kSplitHooks{
    .rank = rank::splits,
    .attempt_started = attempt_started,
    .wrap = wrap,
    .before_rollback = [](Transaction& tx, Cause /*cause*/) { end_attempt<false>(tx); },
    .committed = end_attempt<true>,
    .after_commit =
        [](Transaction& tx) {
          if (std::exchange(attempt.asks_for_review, false)) split_table.review(tx);
        },
};

}  // namespace libtm::core
