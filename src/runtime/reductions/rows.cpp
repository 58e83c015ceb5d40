// Rows of reductions, for what the inline path of <tm/rows.h> leaves.
#include <tm/rows.h>

#include <algorithm>

#include "platform/allocation.hpp"
#include "platform/text/message.hpp"
#include "runtime/descriptor/failures.hpp"
#include "runtime/descriptor/hooks.hpp"
#include "runtime/threads/gate.hpp"
#include "sets/reduction.hpp"

namespace libtm::core {
namespace {

struct Row {
  size_t size() const { return Reduction(kind).size(); }
  uint64_t first_operand() const { return tm_bits_at(from, size()); }
  void drop(size_t elements) {
    to += elements * size();
    from += elements * size();
    count -= elements;
  }

  // Calls reduce(address, operand) for each element. As in memmove, the direction is such that no
  // operand has been overwritten.
  [[gnu::always_inline]] void for_each(size_t size, auto reduce) const {
    const bool goes_down = bits_of(to) - bits_of(from) < count * size;
    for (size_t i = 0; i < count; ++i) {
      const size_t offset = (goes_down ? count - 1 - i : i) * size;
      reduce(to + offset, tm_bits_at(from + offset, size));
    }
  }

  char* to;
  const char* from;
  size_t count;
  unsigned kind;
};

void require_plausible(size_t count, size_t size) {
  constexpr size_t kMostBytes = size_t{1} << 47;
  if (count <= kMostBytes / size) return;
  misuse("TM_RDX_N has a count of %td, which no row has; give the number of elements",
         static_cast<ptrdiff_t>(count));
}

// Drops the leading elements that have gone to the thread's copies with no log.
void reduce_freely(Row& row) {
  // Relaxed: a hint, which the inline paths check again.
  while (row.count != 0 && __atomic_load_n(&tm_current->free_bytes, __ATOMIC_RELAXED) != 0) {
    const size_t done = tm_try_split_row_(tm_current, row.to, row.from, row.count, row.kind);
    if (done == 0 && tm_try_split(tm_current, row.to, row.first_operand(), row.kind) == 0) return;
    row.drop(std::max<size_t>(done, 1));
  }
}

// By the inline paths, with a constant kind.
template <class Number>
bool try_add_each(const Row& row) {
  if (row.kind != Sum<Number>::kKind) return false;
  row.for_each(sizeof(Number), [](void* address, uint64_t operand) {
    tm_reduce(tm_current, address, operand, Sum<Number>::kKind);
  });
  return true;
}

void reduce_each_by_call(const Row& row) {
  row.for_each(row.size(), [&](void* address, uint64_t operand) {
    tm_current->reduce(tm_current, address, operand, row.kind);
  });
}

void reduce_inside(const Row& row) {
  const bool is_done = try_add_each<double>(row) || try_add_each<float>(row) ||
                       try_add_each<int64_t>(row) || try_add_each<uint64_t>(row) ||
                       try_add_each<int32_t>(row) || try_add_each<uint32_t>(row);
  if (!is_done) reduce_each_by_call(row);
}

bool try_reduce_first_alone(const Row& row) {
  return gate.is_attended() && try_reduce_by_feature(row.to, row.first_operand(), row.kind);
}

// An element takes a transaction only if a lone TM_RDX of it would, and then the rest joins it.
void reduce_outside(Row row) {
  while (row.count != 0 && try_reduce_first_alone(row)) {
    row.drop(1);
    reduce_freely(row);
  }
  if (row.count == 0) return;
  tm_begin(tm_registered_thread(), Transaction::kOneAccess, 0, "(outside a transaction)");
  // Not inline: the first may allow split reductions that keep no undo entry.
  reduce_each_by_call(row);
  tm_end(tm_current);
}

}  // namespace
}  // namespace libtm::core

using namespace libtm::core;

void tm_reduce_row(void* to, const void* from, size_t count, unsigned kind) {
  Row row{static_cast<char*>(to), static_cast<const char*>(from), count, kind};
  require_plausible(count, row.size());
  reduce_freely(row);
  tm_in_transaction() != 0 ? reduce_inside(row) : reduce_outside(row);
}

void* tm_allocate_row(size_t count, size_t size) {
  require_plausible(count, size);
  if (tm_in_transaction() != 0) return nullptr;
  void* row = reallocate(nullptr, count * size);
  if (row == nullptr) {
    die("out of memory for the operands of TM_RDX_N; give them the type of the locations, or "
        "raise the memory limit");
  }
  return row;
}
