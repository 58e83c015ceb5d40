#include "features/loops/speculation.hpp"

#include "features/loops/outdating.hpp"
#include "features/ranks.hpp"
#include "runtime/access/entry_points.hpp"
#include "runtime/core/attempt.hpp"
#include "runtime/core/rollback.hpp"
#include "runtime/reductions/queue.hpp"

namespace libtm::core {
namespace {

using Step = AccessLog::Step;

[[gnu::tls_model("initial-exec")]] constinit thread_local AccessLog* own_log = nullptr;

[[gnu::noinline]] void grow(Transaction& tx, auto& log) {
  if (log.size() >= AccessLog::kMostEntries || !log.try_grow()) restart(tx, Cause::memory);
}

[[gnu::always_inline]] inline void add_step(Transaction& tx, Step::Kind kind, void* address,
                                            uint64_t bits, size_t form) {
  AccessLog& log = *own_log;
  if (log.steps.is_full()) [[unlikely]]
    grow(tx, log.steps);
  log.steps.push_into_room(
      {address, bits, static_cast<uint32_t>(log.reads.size()), kind, static_cast<uint8_t>(form)});
}

// ---- Accesses ----

// A read of the block's own write is logged too, since that may come out otherwise in the end.
template <bool IsLogged>
[[gnu::noinline]] uint64_t read_anyhow(Transaction& tx, const void* address, size_t size) {
  if (is_in_deeper_frame(tx, address)) return load_shared(address, size);
  const uint64_t bits = tx.updates.read(address, size, [&] { return load_shared(address, size); });
  if constexpr (IsLogged) {
    if (snapshots.current() != tx.snapshot) restart(tx, Cause::killed);
    if (own_log->reads.is_full()) grow(tx, own_log->reads);
    own_log->reads.push_into_room({address, size, bits});
  }
  return bits;
}

// The common case makes no call, and so saves no registers.
template <bool IsLogged>
uint64_t read(tm_thread* self, const void* address, size_t size) {
  Transaction& tx = Transaction::from(self);
  const uint64_t bits = load_shared(address, size);
  if (tx.updates.guess(Lane(address, size).word) != nullptr) [[unlikely]]
    return read_anyhow<IsLogged>(tx, address, size);
  if constexpr (IsLogged) {
    Log<ValueRead>& reads = own_log->reads;
    if (tx.may_be_in_frames(address) || snapshots.current() != tx.snapshot || reads.is_full())
        [[unlikely]]
      return read_anyhow<IsLogged>(tx, address, size);
    reads.push_into_room({address, size, bits});
  }
  return bits;
}

void write(tm_thread* self, void* address, uint64_t bits, size_t size) {
  Transaction& tx = Transaction::from(self);
  if (tx.may_be_in_frames(address) && try_write_to_frames(tx, address, bits, size)) [[unlikely]]
    return;
  add_step(tx, Step::Kind::write, address, bits, size);
  buffer_write(tx, address, bits, size);
}

// No inline path: the library's TM_LOCAL_WRITE logs only what outlives the iteration.
template <bool IsLogged>
constexpr Access kAccess{0, read<IsLogged>, write, defer_reduction};

// ---- The attempt ----

constexpr Engine kGuestEngine{
    .rollback = [](Transaction& /*tx*/) {},
    .forget =
        [](Transaction& tx, uintptr_t begin, size_t /*bytes*/) {
          if (!is_in_deeper_frame(tx, reinterpret_cast<void*>(begin)))
            tx.flags |= Transaction::kHasCommitWork;  // the log may point there
        },
    .commits_queue = true,
};

// A guest is not run again. Whatever it wanted to wait for, it would wait in vain.
void give_up(Transaction& tx, Cause cause, const Access* /*rerun_with*/) {
  if ((tx.flags & Transaction::kGuest) == 0 || cause == Cause::cancel) return;
  roll_back(tx, cause != Cause::retry ? cause : Cause::restart);
  tx.conflicts = 0;
  become_idle(tx);
  return_to(tx, tx.start, TM_CANCELLED);
}

constexpr Hooks kHooks{.rank = rank::loops, .intercept = give_up};

void start(Transaction& tx, const Block& block) {
  tx.shared.announce(tx.shared.status().next_attempt());
  tx.become(State::starting);
  tx.engine = &kGuestEngine;
  tx.snapshot = block.snapshot;
  use(tx, block.is_next ? kAccess<false> : kAccess<true>);
  tx.become(State::concurrent);
}

// At the end of a chunk. The next one no longer sees the block's earlier changes, as if it had run
// on another thread.
void log_pending_reductions(Transaction& tx) {
  const auto add = [&](void* address, Reduction by, uint64_t operand) {
    add_step(tx, Step::Kind::reduction, address, operand, by.kind());
  };
  for (const Update& update : tx.updates) update.for_each_reduction(~uint64_t{0}, add);
  if (has_queue(tx)) {
    for (const auto [address, operand, kind] : tx.queue()) add(address, Reduction(kind), operand);
  }
  forget_accesses(tx);
  use(tx, kAccess<true>);
}

void run_block(Transaction& tx, const Loop& loop, const Block& block, AccessLog& log) {
  uint64_t end_of_chunk = block.first - block.first % loop.chunk;
  end_of_chunk += loop.count_from(end_of_chunk, 0);
  for (uint64_t next = block.first; next != block.end;) {
    loop.call_body(tx, next++);
    if ((tx.flags & Transaction::kHasCommitWork) != 0 || !tx.undo().empty() || tx.depth != 1 ||
        tx.is_redirected()) [[unlikely]]
      return;
    restart_if_outdated(tx);
    if ((tx.detours & (Transaction::kPending | Transaction::kQueued)) != 0) {
      if (next != end_of_chunk) continue;
      log_pending_reductions(tx);
    }
    add_step(tx, Step::Kind::end_of_unit, nullptr, next, 0);
    log.whole_steps = log.steps.size();
    log.end = next;
    if (block.goes_on == nullptr || (next == end_of_chunk && !block.goes_on(block))) return;
    if (next == end_of_chunk) end_of_chunk += loop.count_from(next, 0);
  }
}

void run_attempt(Transaction& tx, const Loop& loop, const Block& block, AccessLog& log) {
  if (tm_begin(&tx, Transaction::kGuest, 0, loop.site) == TM_CANCELLED) return;
  start(tx, block);
  const bool has_ended_loop = with_scope(tx, loop, [&] { run_block(tx, loop, block, log); });
  if (has_ended_loop || (tx.flags & Transaction::kHasCommitWork) != 0 || !tx.undo().empty())
    restart(tx, Cause::irrevocable);
  forget_accesses(tx);
  become_idle(tx);
  Gate::leave(tx.shared);
}

}  // namespace

void speculate(Transaction& tx, const Loop& loop, const Block& block, AccessLog& log) {
  attach(kHooks);
  own_log = &log;
  log.start_at(block.first);
  // A thread with the gate's bias counts on these from one attempt to the next.
  const Engine* const engine = tx.engine;
  const Access* const access = tx.access;
  run_attempt(tx, loop, block, log);
  tx.engine = engine;
  tx.access = access;
  tx.flags = 0;
}

}  // namespace libtm::core
