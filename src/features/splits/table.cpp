#include "features/splits/table.hpp"

#include "config/settings.hpp"
#include "features/splits/gathering.hpp"
#include "features/splits/reducer.hpp"
#include "order/standing_order.hpp"
#include "platform/time.hpp"
#include "runtime/descriptor/failures.hpp"
#include "runtime/ordering/membership.hpp"
#include "runtime/threads/gate.hpp"

namespace libtm::core {

constinit SplitTable split_table;

namespace {

constexpr uint64_t kAttemptNs = 10'000;  // to run alone, and to stop the other threads
constexpr uint64_t kAccessNs = 50;
constexpr uint64_t kTimePerDebt = 4;  // so an array rests if reads take over a quarter of the time
constexpr uint64_t kMostDebtNs = 300'000;
constexpr uint64_t kShortestRestNs = 2'000'000;
constexpr uint64_t kLongestRestNs = 500'000'000;

// Copies would make the order of operands depend on timing, or hide accesses from the sanitizer.
bool must_stay_ordinary(const Split& split) {
  return !split.is_exact && (has_round() || standing_order.has_log() || is_hidden_from_tsan());
}

}  // namespace

bool SplitTable::charge(const Split& split, bool is_first_of_attempt) {
  Entry& entry = entries_[split.slot];
  if (split.is_exact) return false;  // a merge would round
  if (is_first_of_attempt || entry.debt_ns > kMostDebtNs) {
    const uint64_t now = now_ns();
    entry.debt_ns -= std::min(entry.debt_ns, (now - entry.charged_at_ns) / kTimePerDebt);
    entry.charged_at_ns = now;
  }
  entry.debt_ns += is_first_of_attempt ? kAttemptNs : kAccessNs;
  return entry.debt_ns > kMostDebtNs;
}

bool SplitTable::note_lack_of_memory(const Split& split) {
  if (!split.is_exact) lacks_memory_.store(true);
  return !split.is_exact;
}

void SplitTable::list_awake() {
  uint64_t next_waking = kNever;
  awake_count_ = 0;
  for (const Entry& entry : entries()) {
    if (entry.bytes != 0 && !entry.is_resting) awake_[awake_count_++] = &entry;
    if (entry.is_resting) next_waking = std::min(next_waking, entry.wakes_at_ns);
  }
  next_waking_ns_.store(next_waking, std::memory_order_relaxed);
  const auto has_watchers = [](const Split* split) {
    return is_watched(split->begin, split->bytes);
  };
  is_split_data_watched.store(std::ranges::any_of(awake(), has_watchers),
                              std::memory_order_relaxed);
}

void SplitTable::release_copies(const Entry& entry) {
  stop_free_reducers();
  merge_copies(entry);
  ++generation_;
}

void SplitTable::add(Split split) {
  gate.close();
  split.slot = used_;
  for (const Entry& entry : entries()) {
    if (!entry.by.is_valid()) split.slot = &entry - entries_;
    if (split.bytes == 0 || entry.bytes == 0 ||
        !entry.overlaps(reinterpret_cast<void*>(split.begin), split.bytes))
      continue;
    misuse("TM_SPLIT of %p overlaps the array at %p, which is split already; call TM_MERGE first",
           reinterpret_cast<void*>(split.begin), reinterpret_cast<void*>(entry.begin));
  }
  if (split.slot == kMostSplits) {
    misuse("more than %zu arrays are split at once; merge some, or make one array of several",
           kMostSplits);
  }
  split.is_resting = must_stay_ordinary(split);
  entries_[split.slot] = {split, 0, 0, 0, split.is_resting ? kNever : 0};
  if (settings.checks)
    entries_[split.slot].ban =
        forbid_plain_accesses(reinterpret_cast<void*>(split.begin), split.bytes);
  used_ = std::max(used_, split.slot + 1);
  list_awake();
  gate.attend(+1);
  gate.open();
}

void SplitTable::merge(const void* array) {
  gate.close();
  const auto found = std::ranges::find_if(entries(), [&](const Entry& entry) {
    return entry.by.is_valid() && entry.begin == bits_of(array);
  });
  if (found == entries().end()) {
    misuse("TM_MERGE of %p, which is not split; give it the address that TM_SPLIT got, once",
           array);
  }
  allow_plain_accesses(found->ban);
  release_copies(*found);
  *found = {};
  list_awake();
  gate.attend(-1);
  gate.open();
}

void SplitTable::review(Transaction& tx) {
  if (!gate.try_close_soon()) {
    if (is_any_resting())
      next_waking_ns_.store(now_ns() + kLongestRestNs / 16, std::memory_order_relaxed);
    return;
  }
  const uint64_t now = now_ns();
  const bool lacks_memory = lacks_memory_.exchange(false);
  for (Entry& entry : entries()) {
    if (entry.is_resting) {
      entry.is_resting = now < entry.wakes_at_ns;
    } else if (entry.debt_ns > kMostDebtNs ||
               (lacks_memory && entry.bytes != 0 && !entry.is_exact)) {
      release_copies(entry);
      if (lacks_memory) free_spare_blocks();
      // The rests grow for as long as the time between them is shorter.
      const bool has_paid = now - entry.wakes_at_ns > entry.rest_ns;
      const uint64_t least = kShortestRestNs + 16 * (now_ns() - now);
      entry.rest_ns = std::max(least, has_paid ? 0 : std::min(4 * entry.rest_ns, kLongestRestNs));
      entry.wakes_at_ns = now + entry.rest_ns;
      entry.debt_ns = 0;
      entry.is_resting = true;
      tx.counters[Event::split_rests].add();
    }
  }
  list_awake();
  gate.open();
}

}  // namespace libtm::core
