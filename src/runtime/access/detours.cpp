#include "runtime/access/detours.hpp"

#include "runtime/data/frames.hpp"
#include "runtime/data/undo.hpp"
#include "runtime/descriptor/failures.hpp"
#include "runtime/reductions/mirrors.hpp"
#include "runtime/reductions/pending.hpp"
#include "runtime/reductions/queue.hpp"

namespace libtm::core {
namespace {

using T = Transaction;

[[gnu::noinline]] uint64_t read_on_detour(tm_thread* self, const void* address, size_t size) {
  Transaction& tx = T::from(self);
  if (!tx.mirrors.empty()) [[unlikely]]
    close_mirrors(tx, address, size);
  if (has_fake_frames(tx) && is_deeper_than_begin(tx, place_in_frames(tx, address))) {
    return load_shared(address, size);
  }
  if (!tx.updates.empty()) fold_pending(tx, Lane(address, size), false);
  return tx.backend().read(self, address, size);
}

[[gnu::noinline]] void write_on_detour(tm_thread* self, void* address, uint64_t bits, size_t size) {
  Transaction& tx = T::from(self);
  if (!tx.mirrors.empty()) [[unlikely]]
    close_mirrors(tx, address, size);
  if (!tx.updates.empty()) fold_pending(tx, Lane(address, size), true);
  write_to_engine(tx, address, bits, size);
}

// The same two for an attempt in place that has pending reductions and no other detour. Most
// accesses touch none of those, and then make no further call.
bool may_be_pending(Transaction& tx, const void* address, size_t size) {
  return !tx.mirrors.empty() || tx.updates.guess(Lane(address, size).word) != nullptr;
}

uint64_t read_beside_pending(tm_thread* self, const void* address, size_t size) {
  if (may_be_pending(T::from(self), address, size)) [[unlikely]]
    return read_on_detour(self, address, size);
  return load_shared(address, size);
}

void write_beside_pending(tm_thread* self, void* address, uint64_t bits, size_t size) {
  Transaction& tx = T::from(self);
  if (may_be_pending(tx, address, size) || tx.undo().is_full()) [[unlikely]]
    return write_on_detour(self, address, bits, size);
  tx.undo().push_into_room({address, load_shared(address, size), size});
  store_shared(address, bits, size);
}

Access on_detour(unsigned detours, const Access& backend) {
  if (detours == T::kPending && (backend.paths & TM_PATH_PLAIN_WRITE) != 0 &&
      (backend.paths & TM_PATH_PLAIN_READ) != 0) {
    return {backend.paths & TM_PATH_LOCAL_WRITE, read_beside_pending, write_beside_pending,
            defer_reduction};
  }
  uint32_t allowed = 0;
  if ((detours & T::kPending) == 0) allowed |= TM_PATH_PLAIN_READ | TM_PATH_VERSIONED_READ;
  if ((detours & (T::kSavepoints | T::kFakeFrames)) == 0) allowed |= TM_PATH_LOCAL_WRITE;
  return {backend.paths & allowed, read_on_detour, write_on_detour, defer_reduction};
}

Access wrapped(Transaction& tx, unsigned ranks, Access access) {
  for_each_feature(
      ranks, [&](const Hooks& hooks) { access = hooks.wrap(tx, tx.behind[hooks.rank] = access); });
  return access;
}

// ---- While there is a queue ----

Transaction& without_queue(tm_thread* self) {
  dissolve_queue(T::from(self));
  return T::from(self);
}

// The program has tried the inline path already, unless it came through an adapter.
void enqueue(tm_thread* self, void* address, uint64_t operand, unsigned kind) {
  Transaction& tx = T::from(self);
  if (tx.queue().size() < kLongestQueue) make_room(tx.queue());
  if (tm_try_queue(self, address, operand, kind)) return;
  const bool is_queued_sum = (tx.paths & tm_queue_path(kind) & ~TM_PATH_QUEUED_REDUCTION) != 0;
  if (is_queued_sum && try_queue_displaced_sum(tx, address, operand, kind)) return;
  without_queue(self).reduce(self, address, operand, kind);
}

constexpr Access kQueueAccess{
    .paths = TM_PATH_LOCAL_WRITE,
    .read = [](tm_thread* self, const void* address,
               size_t size) { return without_queue(self).read(self, address, size); },
    .write = [](tm_thread* self, void* address, uint64_t bits,
                size_t size) { without_queue(self).write(self, address, bits, size); },
    .reduce = enqueue,
};

bool try_start_queue(Transaction& tx, void* address, uint64_t operand, unsigned kind) {
  const bool is_sum = Reduction(kind).is_floating();
  if (tm_queue_path(kind) == 0 || (is_sum && !try_prepare_sums(tx))) return false;
  tx.queue().clear();
  append(tx.queue(), {address, operand, kind});
  if (is_sum) tx.sums[tm_sum_slot(address, kind)] = tx.queue().begin();
  tx.detours = T::kQueued;
  tx.flags |= T::kOnEngine;
  tx.expose(kQueueAccess);
  tx.paths |= tm_queue_path(kind);
  return true;
}

// ---- Reductions ----

[[gnu::noinline]] void defer_anyhow(Transaction& tx, void* address, uint64_t operand,
                                    unsigned kind) {
  const Reduction by(kind);
  const bool has_lane = !tm_is_misaligned(address, by.size()) && place_in_frames(tx, address) == 0;
  if (!by.is_valid() || tx.state == State::uninstrumented || (!has_lane && !by.is_floating())) {
    return reduce_at_once(&tx, address, operand, kind);
  }
  const bool may_queue = has_lane && tx.detours == 0 && tx.engine->commits_queue;
  if (may_queue && try_start_queue(tx, address, operand, kind)) return;
  if ((tx.detours & T::kPending) == 0) set_detours(tx, tx.detours | T::kPending);
  if (!has_lane) return reduce_with_mirror(tx, address, operand, by);
  if (!tx.mirrors.empty()) close_mirrors(tx, address, by.size());
  add_pending(tx, address, operand, by);
}

[[gnu::always_inline]] inline bool try_defer_sum(Transaction& tx, void* address, uint64_t operand,
                                                 unsigned kind) {
  if (tx.detours != T::kPending || !tx.mirrors.empty() || tx.may_be_in_frames(address))
    return false;
  if (kind == Sum<double>::kKind) return try_add_pending<Sum<double>>(tx, address, operand);
  if (kind == Sum<float>::kKind) return try_add_pending<Sum<float>>(tx, address, operand);
  if (kind == Sum<int64_t>::kKind) return try_add_pending<Sum<int64_t>>(tx, address, operand);
  return kind == Sum<uint64_t>::kKind && try_add_pending<Sum<uint64_t>>(tx, address, operand);
}

}  // namespace

void defer_reduction(tm_thread* self, void* address, uint64_t operand, unsigned kind) {
  if (Reduction(kind).is_floating()) T::from(self).flags |= T::kHasFloatReductions;
  if (!try_defer_sum(T::from(self), address, operand, kind)) [[unlikely]]
    defer_anyhow(T::from(self), address, operand, kind);
}

void dissolve_queue(Transaction& tx) {
  forget_sums(tx);
  set_detours(tx, T::kPending);
  for (const auto [address, operand, kind] : tx.queue())
    defer_reduction(&tx, address, operand, kind);
}

void fold_all_pending(Transaction& tx) {
  if (has_queue(tx)) dissolve_queue(tx);
  // By index, since the engine's writes may go to the same set.
  for (size_t i = 0; i < tx.updates.size(); ++i)
    fold_pending(tx, Lane(tx.updates.begin()[i].address(), 8), false);
  tx.mirrors.clear();
}

void set_detours(Transaction& tx, unsigned detours) {
  tx.detours = detours;
  tx.flags |= T::kOnEngine;
  if (detours == 0) return tx.expose(*tx.access);
  if (tx.is_redirected()) return tx.expose(*tx.redirection);
  constexpr unsigned kBelow = (1U << kRankOfDetours) - 1;
  const Access& backend = tx.behind[kRankOfDetours] = wrapped(tx, tx.wrappers & kBelow, *tx.access);
  const Access detoured = detours == T::kWrapped ? backend : on_detour(detours, backend);
  tx.expose(wrapped(tx, tx.wrappers & ~kBelow, detoured));
}

void wrap_accesses(Transaction& tx, unsigned rank) {
  tx.wrappers |= 1U << rank;
  set_detours(tx, tx.detours | T::kWrapped);
}

void unwrap_accesses(Transaction& tx, unsigned rank) {
  if (!is_wrapped_by(tx, rank)) return;
  tx.wrappers &= ~(1U << rank);
  set_detours(tx, tx.wrappers != 0 ? tx.detours : tx.detours & ~T::kWrapped);
}

}  // namespace libtm::core
