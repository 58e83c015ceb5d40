// The array travels in pieces, so the memory needed is fixed. Rank 0 finishes each piece and sends
// it to the others, so all have the same bits whatever the operator makes of ties.
#include "features/views/all_ranks.hpp"

#include <tm/split.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "features/splits/gathering.hpp"
#include "features/splits/index.hpp"
#include "features/splits/reducer.hpp"
#include "features/splits/repeatable.hpp"
#include "features/views/viewed_array.hpp"
#include "platform/text/message.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/threads/gate.hpp"

namespace libtm::core {
namespace {

constexpr size_t kPieceBytes = size_t{1} << 19;

template <class Cell>
void reduce_cells(const Ranks& ranks, Cell* cells, size_t count) {
  const auto fold = [](const void* /*context*/, void* into, const void* from, size_t length) {
    for (size_t i = 0; i < length; ++i)
      static_cast<Cell*>(into)[i].add(static_cast<const Cell*>(from)[i]);
  };
  ranks.reduce(ranks, cells, count, {sizeof(Cell), fold, nullptr});
}

template <class Cell>
Cell* allocate_piece(size_t bytes = kPieceBytes, size_t alignment = kCacheLine) {
  void* piece = aligned_alloc(alignment, (bytes + alignment - 1) & -alignment);
  if (piece == nullptr) die("out of memory for TM_MERGE_ALL; raise the memory limit");
  return static_cast<Cell*>(piece);
}

// Calls work() while no thread can change its copies. It must send no message.
void with_copies_still(auto work) {
  gate.close();
  split_index.mutex.lock();
  stop_free_reducers();
  show_acquire(&split_index.reductions_token);
  work();
  show_release(&split_index.changes_token);
  split_index.mutex.unlock();
  gate.open();
}

// ---- Agreement ----

struct Outline {
  auto key() const { return std::array{bytes, element_bytes, size_t{kind}}; }

  size_t bytes = 0;
  size_t element_bytes = 0;
  unsigned kind = 0;
  int rank = 0;
  bool is_exact = false;
  bool may_differ_in_exactness = false;  // a repeatable run makes ordinary sums exact
};

// What the ranks have: one outline, and one that conflicts with it if there is any.
struct Outlines {
  static bool conflict(const Outline& a, const Outline& b) {
    return a.key() != b.key() ||
           (a.is_exact != b.is_exact && !a.may_differ_in_exactness && !b.may_differ_in_exactness);
  }

  void add(const Outlines& more) {
    are_all_exact = are_all_exact && more.are_all_exact;
    if (conflict(one, other)) return;
    if (conflict(more.one, more.other)) {
      one = more.one;
      other = more.other;
    } else if (conflict(one, more.one)) {
      other = more.one;
    } else if (one.may_differ_in_exactness) {
      one = other = more.one;
    }
  }

  Outline one, other;
  bool are_all_exact;
};

std::array<char, 128> description_of(const Outline& outline) {
  static constexpr const char* kTypes[] = {"unsigned", "signed", "floating-point", "boolean"};
  static constexpr const char* kOperators[] = {"TM_SPLIT_WITH", "TM_ADD", "TM_MUL", "TM_MIN",
                                               "TM_MAX",        "TM_AND", "TM_OR",  "TM_XOR"};
  const Reduction by(outline.kind);
  std::array<char, 128> text{};
  if (outline.bytes == 0) {
    snprintf(text.data(), text.size(), "rank %d has an empty array", outline.rank);
  } else {
    snprintf(text.data(), text.size(), "rank %d has %zu %s values of %zu bytes under %s",
             outline.rank, outline.bytes / outline.element_bytes,
             by.is_valid() ? kTypes[by.type()] : "opaque", outline.element_bytes,
             outline.is_exact ? "TM_SPLIT_EXACT" : kOperators[static_cast<int>(by.op())]);
  }
  return text;
}

// Returns whether every rank's split is exact.
bool agree(const Split& split, size_t element_bytes, const Ranks& ranks) {
  const Outline own{split.bytes,    element_bytes,  split.by.kind(),
                    ranks.own_rank, split.is_exact, split.is_exact && is_repeatable_run()};
  Outlines outlines{own, own, own.is_exact};
  reduce_cells(ranks, &outlines, 1);
  ranks.broadcast(ranks, &outlines, sizeof outlines);
  if (Outlines::conflict(outlines.one, outlines.other)) {
    misuse(
        "TM_MERGE_ALL of arrays that differ: %s, but %s; split the same count, type and operator "
        "on every rank, and merge in the same order",
        description_of(outlines.one).data(), description_of(outlines.other).data());
  }
  return outlines.are_all_exact;
}

// ---- Arrays that each rank has merged ----

void fold_numbers(const void* context, void* into, const void* from, size_t count) {
  const Split& split = *static_cast<const Split*>(context);
  if (!split.by.is_floating() || split.by.op() < Operator::min)
    return split.fold(into, from, count);
  // Any rank's array may have started as NaN, which must not hide the others.
  const size_t size = split.by.size();
  for (size_t at = 0; at < count * size; at += size) {
    char* cell = static_cast<char*>(into) + at;
    const uint64_t operand = load_shared(static_cast<const char*>(from) + at, size);
    store_shared(cell, split.by.accumulate(load_shared(cell, size), operand), size);
  }
}

size_t bytes_per_piece(const Split& split, size_t element_bytes) {
  return std::min(std::max(kPieceBytes / element_bytes, size_t{1}) * element_bytes, split.bytes);
}

void reduce_array(const Split& split, const CellOperator& by, const Ranks& ranks) {
  const size_t most = bytes_per_piece(split, by.cell_bytes);
  for (size_t at = 0; at < split.bytes; at += most) {
    void* piece = reinterpret_cast<void*>(split.begin + at);
    const size_t bytes = std::min(most, split.bytes - at);
    ranks.reduce(ranks, piece, bytes / by.cell_bytes, by);
    ranks.broadcast(ranks, piece, bytes);
  }
}

// The program's operator works on copies, since MPI's buffers need not be aligned for its type.
struct OwnOperator {
  static void fold(const void* context, void* into, const void* from, size_t count) {
    const auto& self = *static_cast<const OwnOperator*>(context);
    const size_t bytes = count * self.combiner.element_size();
    memcpy(self.left, into, bytes);
    memcpy(self.right, from, bytes);
    self.combiner.absorb(self.left, self.right, bytes);
    memcpy(into, self.left, bytes);
  }

  const Combiner& combiner;
  char* left;
  char* right;
};

void merge_by_own_operator(const Split& split, ViewedArray& array, const Ranks& ranks) {
  const size_t size = array.combiner.element_size();
  if (size > INT_MAX) misuse("TM_MERGE_ALL of elements of over 2 GB; split smaller ones");
  // The operator must outlive this rank's merge.
  const auto destroy = std::exchange(array.destroy, [](Attachment& /*attachment*/) {});
  tm_merge(array.begin);
  const auto allocate = [&] {
    return allocate_piece<char>(bytes_per_piece(split, size), array.shape.alignment);
  };
  const OwnOperator own{array.combiner, allocate(), allocate()};
  reduce_array(split, {size, OwnOperator::fold, &own}, ranks);
  free(own.left);
  free(own.right);
  destroy(array);
}

// ---- Exact sums ----

// An exact sum in a few doubles. One that needs more is lost, and is sent again as a WideSum.
struct CompactSum {
  bool is_lost() const { return std::bit_cast<uint64_t>(parts[0]) == kLost; }

  void add(const double (&terms)[ExactSum::kParts]) {
    ExactSum sum = as_exact_sum();
    bool fits = !is_lost();
    for (size_t k = 0; k < ExactSum::kParts && fits; ++k) {
      if (k == 0 || terms[k] != 0) fits = sum.try_add(terms[k], [](double&) { return true; });
    }
    std::ranges::copy(sum.parts, parts);
    if (!fits) lose();
  }
  void add(const CompactSum& other) { add(other.parts); }
  void add(double value) { add({value, -0.0, -0.0}); }
  void add(const WideSum& wide) {
    if (!wide.is_empty()) lose();
  }
  void lose() { parts[0] = std::bit_cast<double>(kLost); }

  ExactSum as_exact_sum() const {
    ExactSum sum;
    std::ranges::copy(parts, sum.parts);
    return sum;
  }

  static constexpr uint64_t kLost = UINT64_MAX;  // a NaN that no rounded sum is
  double parts[ExactSum::kParts] = {-0.0, -0.0, -0.0};
};

class ExactMerge {
 public:
  ExactMerge(const Split& split, const Ranks& ranks)
      : split_(split), ranks_(ranks), size_(split.by.size()) {}
  ExactMerge(const ExactMerge&) = delete;
  ~ExactMerge() {
    free(sums_);
    free(totals_);
  }

  // Leaves the totals in the array, and no copies.
  void run() {
    constexpr size_t kMost = kPieceBytes / sizeof(CompactSum);
    for (size_t first = 0, all = split_.bytes / size_; first < all; first += kMost)
      merge_piece(first, std::min(kMost, all - first));
    with_copies_still([&] {
      for (const Transaction* thread : registry.all()) {
        if (Reducer* reducer = reducers.find(*thread)) reducer->release(split_);
      }
      ++split_index.generation;
    });
  }

 private:
  char* element(size_t index) const {
    return reinterpret_cast<char*>(split_.begin) + index * size_;
  }

  // This rank's start value and copies.
  template <class Total>
  Total own_sum(size_t index) const {
    const char* address = element(index);
    Total total;
    total.add(number_in(load_shared(address, size_), size_));
    for (const Transaction* thread : registry.all()) {
      const Reducer* reducer = reducers.find(*thread);
      if (reducer == nullptr) continue;
      const char* cells = reducer->copies_of(split_).find(split_, split_.block_of(address));
      if (cells == nullptr) continue;
      const auto& sum = *reinterpret_cast<const ExactSum*>(cells + split_.place_in_block(address));
      if constexpr (std::is_same_v<Total, CompactSum>) {
        total.add(sum.parts);
      } else {
        for (const double part : sum.parts) total.add(part);
      }
      if (sum.wide != nullptr) total.add(*sum.wide);
    }
    return total;
  }

  uint64_t rounded(const CompactSum& compact) const {
    if (compact.is_lost()) return CompactSum::kLost;
    ExactSum sum = compact.as_exact_sum();
    char* const block = reinterpret_cast<char*>(&sum);
    return exact_total(identity_of(split_.by), size_, &block, 1, 0);
  }
  uint64_t rounded(const WideSum& wide) const { return wide.rounded(size_); }

  // Puts in totals_ the rounded sums, over all ranks, of the elements index_of(0..count).
  template <class Total>
  void total_up(size_t count, auto index_of) {
    auto* sums = static_cast<Total*>(sums_);
    with_copies_still([&] {
      for (size_t i = 0; i < count; ++i) sums[i] = own_sum<Total>(index_of(i));
    });
    reduce_cells(ranks_, sums, count);
    for (size_t i = 0; i < count && ranks_.own_rank == 0; ++i) totals_[i] = rounded(sums[i]);
    ranks_.broadcast(ranks_, totals_, count * sizeof *totals_);
  }

  void merge_piece(size_t first, size_t count) {
    total_up<CompactSum>(count, [&](size_t i) { return first + i; });
    size_t lost = 0;
    for (size_t i = 0; i < count; ++i) {
      if (totals_[i] == CompactSum::kLost) {
        lost_[lost++] = first + i;
      } else {
        store_shared(element(first + i), totals_[i], size_);
      }
    }
    constexpr size_t kMost = kPieceBytes / sizeof(WideSum);
    for (size_t done = 0; done < lost; done += kMost) {
      const size_t batch = std::min(kMost, lost - done);
      total_up<WideSum>(batch, [&](size_t i) { return lost_[done + i]; });
      for (size_t i = 0; i < batch; ++i) store_shared(element(lost_[done + i]), totals_[i], size_);
    }
  }

  const Split& split_;
  const Ranks& ranks_;
  const size_t size_;
  void* const sums_ = allocate_piece<void>();
  uint64_t* const totals_ = allocate_piece<uint64_t>();
  size_t* const lost_ = totals_ + kPieceBytes / sizeof(CompactSum);
};

}  // namespace
}  // namespace libtm::core

using namespace libtm::core;

void libtm_private_merge_all(void* array, const Ranks& ranks) {
  require_outside("TM_MERGE_ALL");
  split_index.mutex.lock();
  const Split* found = split_index.arrays.find_overlapping(array, 1);
  Split split = found != nullptr && found->begin == bits_of(array) ? *found : Split{};
  auto* viewed =
      split.bytes != 0 ? static_cast<ViewedArray*>(SplitTable::attachment_of(*found)) : nullptr;
  split_index.mutex.unlock();

  if (split.bytes == 0) {
    tm_merge(array);  // which knows whether it is empty, or not split at all
    agree(split, 0, ranks);
  } else if (!split.by.is_valid()) {
    agree(split, viewed->combiner.element_size(), ranks);
    merge_by_own_operator(split, *viewed, ranks);
  } else {
    // A repeatable run's sums are exact until plain code adds to them.
    if (viewed != nullptr) split.is_exact = false;
    const bool is_exact = agree(split, split.by.size(), ranks);
    if (is_exact) ExactMerge(split, ranks).run();
    tm_merge(array);
    if (!is_exact) reduce_array(split, {split.by.size(), fold_numbers, &split}, ranks);
  }
}
