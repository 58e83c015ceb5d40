#include "features/splits/reducer.hpp"

#include <utility>

#include "features/pool/chunk_cost.hpp"
#include "features/splits/exact/exact_row.hpp"
#include "features/splits/index.hpp"
#include "order/standing_order.hpp"
#include "platform/time.hpp"
#include "runtime/data/undo.hpp"
#include "runtime/threads/gate.hpp"

namespace libtm::core {

constinit PerThread<Reducer> reducers;

namespace {

// It matches no reduction. A thread can be free only if its list has an entry.
constexpr tm_window kEmptyList = [] {
  tm_window nothing{};
  nothing.key = UINTPTR_MAX;
  nothing.bytes = 1;
  return nothing;
}();

constexpr auto kNoLog = [](void* /*address*/, size_t /*size*/) {};

// The inline paths wake no waiter, do not order zeros, and count nothing for a log.
bool suits_inline_paths(const Split& split) {
  return !split.is_watched && !split.orders_zeros && !standing_order.has_log();
}

// Calls log(address, size) before each change.
bool try_add(Copies& copies, ExactSum& sum, double value, auto log) {
  const auto log_term = [&](double& term) {
    log(&term, sizeof term);
    return true;
  };
  if (sum.try_add(value, log_term)) return true;
  if (sum.wide == nullptr && !copies.try_widen(sum)) return false;
  const WideSum::Range range = sum.wide->changed_by(value);
  log(range.address, range.size);
  sum.wide->add(value);
  return true;
}

// Null if the thread has no copy of that block yet.
template <class Number>
ExactSum* find_sum(const Split& split, const Copies& copies, const void* address) {
  const size_t offset = (bits_of(address) - split.begin) * (sizeof(ExactSum) / sizeof(Number));
  const uintptr_t distance = copies.distances()[offset / kBlockBytes];
  return distance != 0 ? reinterpret_cast<ExactSum*>(offset + distance) : nullptr;
}

}  // namespace

// ---- Attempts ----

// About what the latest tentative attempt spent on its copies, or would have.
uint64_t Reducer::copying_ns() const {
  constexpr uint64_t kNsPerBlock = 300;
  return kNsPerBlock * tentative_blocks_;
}

void Reducer::start_attempt(Transaction& tx) {
  constexpr uint64_t kShortestTentativeNs = 2000;
  refresh_list(tx);
  // Another attempt may run alone as soon as one in hardware has committed, too soon for its
  // copies.
  const bool may_be_tentative =
      tx.ticket.acting_for != nullptr && tx.state == State::concurrent && tx.hardware == nullptr;
  if (may_be_tentative) {
    tx.flags |= Transaction::kHasCommitWork;
    chunk_began_ns_ = now_ns();
    is_tentative_ = last_chunk_ns_ >= kShortestTentativeNs + 2 * copying_ns();
    if (is_tentative_) publish_list(tx);
    if (!is_tentative_ && tentative_blocks_ != 0) --tentative_blocks_;  // the loop may have changed
  }
  choose_logging(tx);
}

void Reducer::choose_logging(Transaction& tx) const {
  tx.set_reduces_freely(is_tentative_ && tx.savepoints.empty());
}

// A rollback's undo entries may point into the spares, so those are not freed here.
void Reducer::end_attempt(Transaction& tx, bool has_committed) {
  if (chunk_began_ns_ == 0) return;
  const uint64_t began = std::exchange(chunk_began_ns_, 0);
  if (has_committed) last_chunk_ns_ = now_ns() - began;
  if (std::exchange(is_tentative_, false)) {
    tx.set_reduces_freely(false);
    if (has_committed) tentative_blocks_ = 0;
    for (Part* part : listed()) {
      if (has_committed)
        tentative_blocks_ += part->kept.absorb(*part->split, part->tentative, spares_);
      part->tentative.discard(*part->split, spares_);
    }
    publish_list(tx);
  }
  fixed_chunk_cost_ns = copying_ns();
}

// ---- The list for the inline paths ----

void Reducer::refresh_list(Transaction& tx) {
  // A fork leaves the descriptors of vanished threads without a list.
  if (generation_ == split_index.generation && tx.windows != nullptr) return;
  generation_ = split_index.generation;
  listed_count_ = 0;
  publish_list(tx);
}

void Reducer::publish_list(Transaction& tx) {
  for (size_t i = 0; i < listed_count_; ++i) {
    Part& part = *listed_[i];
    const Split& split = *part.split;
    const bool is_double = split.by.size() == sizeof(double);
    const auto exactly = is_double ? try_add_exactly<double> : try_add_exactly<float>;
    const auto row_exactly = is_double ? try_add_row_exactly<double> : try_add_row_exactly<float>;
    list_[i] = {
        .key = split.begin + (uintptr_t{split.by.kind()} << TM_KIND_SHIFT),
        .bytes = split.bytes,
        .distances = (is_tentative_ || split.is_exact ? part.tentative : part.kept).distances(),
        .exact_distances = split.is_exact ? part.kept.distances() : nullptr,
        .next = i + 1 < listed_count_ ? &list_[i + 1] : nullptr,
        .try_reduce = split.is_exact ? exactly : try_reduce_plainly,
        .shadow = &part,
        .try_reduce_row = split.is_exact ? row_exactly : try_reduce_row_plainly};
  }
  tx.windows = listed_count_ != 0 ? list_ : &kEmptyList;
  tx.free_key = tx.windows->key;
  tx.free_distances = tx.windows->distances;
}

// A free thread must not set the first entry, since another may be clearing its free_bytes.
bool Reducer::try_list(Transaction& tx, Part& part) {
  constexpr unsigned kMissesToReplace = 4;
  if (!suits_inline_paths(*part.split)) return false;
  if (std::ranges::find(listed(), &part) != listed().end()) return true;
  if (listed_count_ == kMostListed) {
    misses_ = std::exchange(last_missed_, &part) == &part ? misses_ + 1 : 1;
    if (misses_ < kMissesToReplace || is_tentative_) return false;
    std::copy(listed_ + 2, listed_ + listed_count_--, listed_ + 1);
  }
  const bool is_first = listed_count_ == 0;
  listed_[listed_count_++] = &part;
  publish_list(tx);
  if (is_first) choose_logging(tx);
  return true;
}

// ---- Copies ----

// A fork may come between any two of these steps.
Reducer::Part* Reducer::try_add_part(const Split& split) {
  if (split.slot >= slots_) {
    const size_t slots = 2 * split.slot + kMostListed;
    auto** larger = allocate_zeroed<Part*>(slots);
    if (larger == nullptr) return nullptr;
    Part** const smaller = parts_;
    std::copy_n(smaller, slots_, larger);
    std::atomic_ref(parts_).store(larger);
    std::atomic_ref(slots_).store(slots);
    free(smaller);
  }
  Part* part = create<Part>(Part{this, &split, {}, {}});
  if (part == nullptr) return nullptr;
  const bool is_prepared = part->kept.try_prepare(split) && part->tentative.try_prepare(split);
  std::atomic_ref(parts_[split.slot]).store(part);
  if (!is_prepared) release(split);
  return find_part(split);
}

const Copies& Reducer::copies_of(const Split& split) const {
  static constexpr Copies kNone;
  const Part* part = find_part(split);
  return part != nullptr ? part->kept : kNone;
}

void Reducer::release(const Split& split) {
  if (find_part(split) == nullptr) return;
  Part* part = std::exchange(parts_[split.slot], nullptr);
  part->kept.release(split, spares_);
  part->tentative.release(split, spares_);
  free(part);
  spares_.trim();
}

// Null if there is no memory.
char* Reducer::cell_for(Part& part, Copies& copies, const void* address) {
  char* cells = copies.find_or_add(*part.split, part.split->block_of(address), spares_);
  return cells != nullptr ? cells + part.split->place_in_block(address) : nullptr;
}

// ---- Reductions ----

// Calls log(address, size) before each change.
bool Reducer::try_fold(Transaction& tx, const Split& split, void* address, uint64_t operand,
                       auto log) {
  Part* part = find_part(split);
  if (part == nullptr && (part = try_add_part(split)) == nullptr) return false;
  const bool is_tentative = try_list(tx, *part) && is_tentative_ && !split.is_exact;
  char* cell = cell_for(*part, is_tentative ? part->tentative : part->kept, address);
  if (cell == nullptr) return false;
  const size_t size = split.by.size();
  if (split.is_exact)
    return try_add(part->kept, *reinterpret_cast<ExactSum*>(cell), number_in(operand, size), log);
  log(cell, size);
  store_shared(cell, split.apply(load_shared(cell, size), operand), size);
  return true;
}

// No attempt can be reading the copies now, and the next to do so will see this.
void Reducer::go_free(Transaction& tx) {
  if (gate.has_asymmetric_fence() && !is_hidden_from_tsan()) tx.set_reduces_freely(true);
}

bool Reducer::try_reduce(Transaction& tx, const Split& split, void* address, uint64_t operand) {
  // The ordinary path must not find that copies have taken the last memory.
  if (find_part(split) == nullptr && !(tx.updates.try_make_room() && tx.undo().try_make_room()))
    return false;
  const auto log = [&](void* changed, size_t size) { log_local(tx, changed, size); };
  if (!try_fold(tx, split, address, operand, log)) return false;
  if ((tx.flags & Transaction::kOneAccess) != 0 && tx.standing_sequencer == nullptr) go_free(tx);
  return true;
}

bool Reducer::try_reduce_and_go_free(Transaction& tx, const Split& split, void* address,
                                     uint64_t operand) {
  refresh_list(tx);
  if (!try_fold(tx, split, address, operand, kNoLog)) return false;
  go_free(tx);
  return true;
}

// The same protocol as tm_try_split's.
bool Reducer::try_reduce_freely(Transaction& tx, void* address, uint64_t operand, unsigned kind) {
  std::atomic_ref(tx.is_reducing).store(1, std::memory_order_relaxed);
  light_fence();  // pairs with stop_free_reducers(), as do the accesses around it
  const bool is_free = std::atomic_ref(tx.free_bytes).load(std::memory_order_relaxed) != 0;
  const Split* split = is_free ? split_index.find(address, 1) : nullptr;
  const bool is_done = split != nullptr && split->accepts(address, kind) && !split->is_watched &&
                       (listed_count_ != 0 || !suits_inline_paths(*split)) &&
                       standing_order.try_count_reduction(tx.ticket.self) &&
                       try_fold(tx, *split, address, operand, kNoLog);
  std::atomic_ref(tx.is_reducing).store(0, std::memory_order_release);
  return is_done;
}

int Reducer::try_reduce_plainly(tm_thread* /*self*/, void* part, void* address, uint64_t operand,
                                int is_free) {
  if (is_free == 0) return 0;
  Part& own = *static_cast<Part*>(part);
  Reducer& reducer = *own.reducer;
  char* cell = reducer.cell_for(own, reducer.is_tentative_ ? own.tentative : own.kept, address);
  if (cell != nullptr) own.split->by.apply_to_shared(cell, operand);
  return cell != nullptr ? 1 : 0;
}

size_t Reducer::try_reduce_row_plainly(tm_thread* /*self*/, void* part, void* to, const void* from,
                                       size_t count) {
  Part& own = *static_cast<Part*>(part);
  Reducer& reducer = *own.reducer;
  char* cells = reducer.cell_for(own, reducer.is_tentative_ ? own.tentative : own.kept, to);
  if (cells == nullptr) return 0;
  const size_t room = kBlockBytes - own.split->place_in_block(to);
  count = std::min(count, room >> std::countr_zero(own.split->by.size()));
  own.split->fold(cells, from, count);
  return count;
}

template <class Number>
size_t Reducer::try_add_row_exactly(tm_thread* self, void* part, void* to, const void* from,
                                    size_t count) {
  if (self->paths != 0) return 0;  // in a transaction, exact sums need undo entries
  const Part& own = *static_cast<Part*>(part);
  constexpr size_t kPerBlock = kBlockBytes / sizeof(ExactSum);
  ExactSum* sums = find_sum<Number>(*own.split, own.kept, to);
  if (sums == nullptr) [[unlikely]]
    return 0;
  const size_t index = (bits_of(to) - own.split->begin) / sizeof(Number);
  return try_add_row(sums, static_cast<const Number*>(from),
                     std::min(count, kPerBlock - index % kPerBlock));
}

// For what the inline path leaves. The first addition to a block goes on to try_reduce().
template <class Number>
int Reducer::try_add_exactly(tm_thread* self, void* part, void* address, uint64_t operand,
                             int is_free) {
  const Part& own = *static_cast<Part*>(part);
  ExactSum* sum = find_sum<Number>(*own.split, own.kept, address);
  if (sum == nullptr) [[unlikely]]
    return 0;
  Number value;
  __builtin_memcpy(&value, &operand, sizeof value);
  if (is_free != 0 && self->paths == 0) [[likely]]
    return sum->try_add(value, [](double& /*term*/) { return true; });
  return sum->try_add(value, [&](double& term) {
    return tm_try_log_undo(self, TM_PATH_SPLIT, &term, sizeof term) != 0;
  });
}

}  // namespace libtm::core
