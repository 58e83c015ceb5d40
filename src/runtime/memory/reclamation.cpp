#include "runtime/memory/reclamation.hpp"

#include <cstdlib>

#include <malloc.h>
#include <algorithm>
#include <utility>
#include "platform/time.hpp"
#include "runtime/memory/backlog.hpp"
#include "runtime/threads/gate.hpp"
#include "runtime/threads/quiescence.hpp"
#include "runtime/threads/registry.hpp"

namespace libtm::core {

constinit std::atomic<bool> attempts_may_overlap{true};

namespace {

constexpr size_t kBatchEntries = 256;
constexpr size_t kMostSafeBytes = 64 << 10;  // a larger batch is freed at once

constinit std::atomic<bool> has_had_retirees{false};
constinit std::atomic<bool> is_exiting{false};

bool is_empty(const Limbo& limbo) {
  return limbo.fresh.empty() && limbo.sealed.empty() && limbo.safe.empty() &&
         limbo.retiree_count == 0;
}

bool is_due(const Limbo& limbo) {
  return limbo.fresh.blocks.size() >= kBatchEntries || limbo.fresh.bytes >= limbo.batch_bytes;
}

// The headers of 1.1 retire any value, which may hold a file or far more than it says. So retirees
// wait only so long for their batch to fill.
bool are_retirees_due(Limbo& limbo) {
  constexpr uint64_t kPeriodNs = 1'000'000;
  if (limbo.retiree_count == 0) return false;
  if (limbo.retiree_count >= kBatchEntries || limbo.retiree_bytes >= limbo.batch_bytes) return true;
  if (limbo.retiree_count % 8 != 1) return false;  // the clock costs as much as a retiree
  const uint64_t now = now_ns();
  if (now < limbo.retirees_due_ns) return false;
  limbo.retirees_due_ns = now + kPeriodNs;
  return true;
}

void move_to_backlog(std::atomic<tm_retiree*>& retirees, size_t bytes) {
  if (retirees.load() == nullptr) return;
  const HoldingRetirees holding;
  Batch batch{{}, retirees.exchange(nullptr), bytes + 1, gate.advance_epoch()};
  if (!backlog.try_adopt(batch)) push_retirees(retirees, batch.retirees);
}

void reclaim_for_engine() {
  if (const auto reclaim = chosen_engine.load()->reclaim) reclaim();
}

// A thread handles its freed blocks in batches, so that other threads' cache lines are seldom
// touched. This part never waits.
bool try_add(Limbo& limbo, void* block) {
  if (!limbo.fresh.blocks.try_make_room()) return false;
  limbo.fresh.blocks.push_into_room(block);
  limbo.fresh.bytes += malloc_usable_size(block) + sizeof block;
  return true;
}

bool try_part_with_sealed(Limbo& limbo) {
  if (limbo.sealed.empty()) return true;
  if (!gate.has_passed(limbo.sealed.epoch)) return backlog.try_adopt(limbo.sealed);
  free_blocks(limbo.safe);
  std::swap(limbo.sealed, limbo.safe);
  if (limbo.safe.bytes > std::min(kMostSafeBytes, limbo.batch_bytes / 4)) free_blocks(limbo.safe);
  return true;
}

// Frees the older batch, or leaves it to the backlog if that is not safe yet. Seals the newer.
void collect(Limbo& limbo) {
  limbo.retiree_count = 0;
  move_to_backlog(limbo.retirees, std::exchange(limbo.retiree_bytes, 0));
  if (try_part_with_sealed(limbo) && !limbo.fresh.empty()) {
    std::swap(limbo.fresh, limbo.sealed);
    limbo.sealed.epoch = gate.advance_epoch();
    // A huge one must not wait for this thread's next batch.
    if (limbo.sealed.bytes > 2 * Limbo::kMostBatchBytes) try_part_with_sealed(limbo);
  }
  // So that all threads' own batches together are no more than the backlog's limit.
  limbo.batch_bytes =
      std::min(Limbo::kMostBatchBytes, Backlog::limit() / (2 * registry.registered() + 1));
  backlog.free_what_has_passed();
}

// Frees all that was retired before the call, if is_unreachable() says or makes it so.
template <class IsUnreachable>
void free_retired_if(Transaction* tx, IsUnreachable is_unreachable) {
  const uint64_t epoch = backlog.bytes() != 0 ? gate.advance_epoch() : 0;
  if (!is_unreachable()) return;
  if (tx != nullptr) {
    for (Batch* batch : {&tx->limbo.safe, &tx->limbo.sealed, &tx->limbo.fresh}) free_blocks(*batch);
  }
  backlog.free_up_to(epoch);
}

}  // namespace

void retire(Transaction& tx, void* block) {
  if (try_add(tx.limbo, block)) return;
  quiesce();
  free(block);
}

void retire(Transaction& tx, tm_retiree& retiree, size_t bytes) {
  retiree.next = nullptr;
  push_retirees(tx.limbo.retirees, &retiree);
  ++tx.limbo.retiree_count;
  tx.limbo.retiree_bytes += bytes + sizeof retiree;
}

void retire_or_leak(Transaction& tx, void* block) {
  if (try_add(tx.limbo, block) && is_due(tx.limbo)) collect(tx.limbo);
}

void hand_over(Limbo& limbo) {
  reclaim_for_engine();
  collect(limbo);
  try_part_with_sealed(limbo);
  free_blocks(limbo.safe);
  if (!is_empty(limbo)) return;
  limbo.fresh.blocks.release();
  limbo.sealed.blocks.release();
  limbo.safe.blocks.release();
}

void hand_over_if_any(Limbo& limbo) {
  if (!is_empty(limbo) || backlog.bytes() != 0) hand_over(limbo);
}

void limit_backlog(Transaction& tx) {
  if (is_due(tx.limbo) || are_retirees_due(tx.limbo)) {
    collect(tx.limbo);
    if (backlog.bytes() <= Backlog::limit()) return;
    tx.counters[Event::backlog_waits].add();
    free_retired_if(&tx, [] { return quiesce_unless_blocked(); });
  } else if (!attempts_may_overlap.load() || !registry.has_other_threads() ||
             gate.is_privatizing()) {
    hand_over_if_any(tx.limbo);  // nothing more is retired, so no batch will fill up
  }
}

void quiesce_and_free_retired() {
  for (Transaction& other : registry.threads()) move_to_backlog(other.limbo.retirees, 0);
  free_retired_if(current_if_registered(), [] {
    quiesce();
    return true;
  });
  reclaim_for_engine();
  destroy_unreachable();
}

void destroy_safe_retirees(Transaction* tx) {
  tx != nullptr && tx->limbo.retiree_count != 0 ? hand_over(tx->limbo)
                                                : backlog.free_what_has_passed();
  reclaim_for_engine();
  destroy_unreachable();
}

// A handler that is registered this late runs before the destructors of the modules.
void prepare_for_unloading() {
  if (has_had_retirees.load() || has_had_retirees.exchange(true)) return;
  atexit([] { is_exiting.store(true); });
}

bool must_destroy_before_unloading() { return has_had_retirees.load() && !is_exiting.load(); }

bool nobody_can_read_unlinked() {
  if (!attempts_may_overlap.load()) return true;
  if (registry.has_other_threads()) return false;
  full_fence();  // a thread that registers after the next look sees the unlink
  return !registry.has_other_threads();
}

}  // namespace libtm::core
