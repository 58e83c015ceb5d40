#include "features/splits/gathering.hpp"

#include <alloca.h>

#include "features/pool/pool.hpp"
#include "features/splits/reducer.hpp"
#include "platform/text/message.hpp"
#include "runtime/data/undo.hpp"
#include "runtime/threads/gate.hpp"

namespace libtm::core {
namespace {

// Helpers take longer to wake than one thread takes for fewer blocks.
constexpr size_t kFewestBlocksToShare = 1024;
constexpr size_t kShares = 16;
constexpr size_t kBlocksPerRun = 16;  // that go to one share

void for_each_reducer(auto visit) {
  for (const Transaction* other : registry.all()) {
    if (Reducer* reducer = reducers.find(*other)) visit(*reducer);
  }
}

// Calls use(copies, count) with the cells of each thread that has a copy of the block.
void with_copies_of(const Split& split, size_t block, auto use) {
  const auto threads = registry.all();
  auto** copies = static_cast<char**>(alloca(threads.size() * sizeof(char*)));
  size_t count = 0;
  for (const Transaction* other : threads) {
    const Reducer* reducer = reducers.find(*other);
    char* cells = reducer != nullptr ? reducer->copies_of(split).find(split, block) : nullptr;
    if (cells != nullptr) copies[count++] = cells;
  }
  use(copies, count);
}

// The first copy of a block stands for them all.
[[gnu::noinline]] void merge_exactly(const Split& split, const Block& block) {
  with_copies_of(split, block.number, [&](char* const* copies, size_t count) {
    if (count == 0 || copies[0] != block.cells) return;
    const size_t size = split.by.size();
    auto* element = reinterpret_cast<char*>(split.start_of(block.number));
    for (size_t i = 0, elements = split.elements_in(block.number); i < elements;
         ++i, element += size) {
      store_shared(
          element,
          exact_total(load_shared(element, size), size, copies, count, i * sizeof(ExactSum)), size);
    }
  });
}

struct Merge {
  const Split& split;
  size_t shares;
  std::atomic<size_t> taken{0};
};

void share_in_merge(void* argument) {
  Merge& merge = *static_cast<Merge*>(argument);
  const Split& split = merge.split;
  for (size_t share; (share = merge.taken.fetch_add(1)) < merge.shares;) {
    for_each_reducer([&](const Reducer& reducer) {
      for (const Block* block = reducer.copies_of(split).first(); block != nullptr;
           block = block->next) {
        if (block->number / kBlocksPerRun % merge.shares != share) continue;
        if (split.is_exact) {
          merge_exactly(split, *block);
        } else {
          split.fold(reinterpret_cast<void*>(split.start_of(block->number)), block->cells,
                     split.elements_in(block->number));
        }
      }
    });
  }
}

}  // namespace

void stop_free_reducers() {
  bool has_stopped_any = false;
  for (Transaction* other : registry.all()) {
    const std::atomic_ref is_free(other->free_bytes);
    if (is_free.load() == 0) continue;
    is_free.store(0);
    has_stopped_any = has_stopped_any || other != tm_current;
  }
  if (!has_stopped_any) return;
  gate.fence_everyone();
  for (Transaction* other : registry.all()) {
    wait_until(
        other->shared.changed, [&] { return std::atomic_ref(other->is_reducing).load() == 0; },
        [&] {
          warn(
              "stalled waiting for thread %d to finish a TM_RDX; look for a thread that is stopped",
              other->system_id.load());
        });
  }
}

uint64_t gather(const Split& split, const void* element, uint64_t in_array) {
  const size_t size = split.by.size();
  const size_t place = split.place_in_block(element);
  uint64_t total = in_array;
  with_copies_of(split, split.block_of(element), [&](char* const* copies, size_t count) {
    if (split.is_exact && count != 0) total = exact_total(in_array, size, copies, count, place);
    for (size_t i = 0; i < count && !split.is_exact; ++i)
      total = split.apply(total, load_shared(copies[i] + place, size));
  });
  return total;
}

void clear_copies(Transaction& tx, const Split& split, const void* element) {
  for_each_reducer([&](const Reducer& reducer) {
    char* cells = reducer.copies_of(split).find(split, split.block_of(element));
    if (cells == nullptr) return;
    char* cell = cells + split.place_in_block(element);
    if (!split.is_exact) {
      log_local(tx, cell, split.cell_bytes());
      return split.clear(cell, 1);
    }
    ExactSum& sum = *reinterpret_cast<ExactSum*>(cell);
    log_local(tx, sum.parts, sizeof sum.parts);
    sum = {.wide = sum.wide};
    if (sum.wide == nullptr) return;
    log_local(tx, sum.wide, sizeof *sum.wide);
    *sum.wide = {};
  });
}

void free_spare_blocks() {
  for_each_reducer([](Reducer& reducer) { reducer.free_spares(); });
}

void merge_copies(const Split& split) {
  size_t blocks = 0;
  for_each_reducer([&](const Reducer& reducer) {
    const Block* block = reducer.copies_of(split).first();
    for (; block != nullptr && blocks < kFewestBlocksToShare; block = block->next) ++blocks;
  });
  const unsigned threads =
      blocks == kFewestBlocksToShare ? std::min<unsigned>(pool.threads(), kShares) : 1;
  const bool is_shared = threads > 1 && pool.try_reserve();
  Merge merge{split, is_shared ? std::min<size_t>(2 * threads, kShares) : 1};
  is_shared ? pool.run(threads - 1, share_in_merge, &merge) : share_in_merge(&merge);
  if (is_shared) pool.release();
  for_each_reducer([&](Reducer& reducer) { reducer.release(split); });
}

}  // namespace libtm::core
