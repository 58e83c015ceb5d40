// The begin and end of TM_ATOMIC, with and without the plug-in.
#include <tm/block.h>

#include "features/blocks/copies.hpp"
#include "features/blocks/nested.hpp"
#include "runtime/core/begin.hpp"
#include "runtime/core/commit.hpp"
#include "runtime/core/isolation.hpp"
#include "runtime/core/shortcut.hpp"

using namespace libtm::core;

namespace {

// It never rolls back, so it needs no checkpoint.
[[gnu::always_inline]] inline bool try_begin_plainly(Transaction& tx, unsigned flags,
                                                     const char* site) {
  if (tx.depth != 0 || tx.standing_sequencer != nullptr || !try_begin_by_shortcut(tx)) return false;
  tx.depth = 1;
  open_outermost(tx, flags, site, tx.start.checkpoint.stack_pointer = stack_position());
  tx.become(State::uninstrumented);
  return true;
}

[[gnu::noinline]] void run_on_engine(const tm_block& block, void* context, unsigned flags,
                                     uint64_t position) {
  Transaction& tx = registered_transaction();
  if (tx.depth != 0) return run_nested_block(tx, block, context, flags, position);
  const unsigned hint = (block.properties & TM_BLOCK_WRITES) == 0 ? TM_FLAG_READ_ONLY : 0;
  if (tm_begin(&tx, flags | hint | Transaction::kPrivatizes, position, block.site) == TM_CANCELLED)
    return block.plain(context, 1);
  run_best_copy(tx, block, context, (flags & TM_FLAG_CANCELLABLE) != 0);
  end(tx);
}

// A loop that runs in order holds the turn without a sequencer. Nothing can roll it back between
// two such bodies. Its floating-point reductions must fold as they would in parallel.
bool try_run_as_loop_body(Transaction& tx, const tm_block& block, void* context) {
  constexpr unsigned kTelling = TM_BLOCK_IS_LOOP_BODY | TM_BLOCK_REDUCES_FLOATS;
  if ((block.properties & kTelling) != TM_BLOCK_IS_LOOP_BODY || tx.state != State::alone ||
      tx.depth != 1 || !tx.ticket.holds_turn || tx.sequencer != nullptr || tx.detours != 0 ||
      !runs_alone(tx)) {
    return false;
  }
  tx.state = State::uninstrumented;
  block.plain(context, 0);
  tx.state = State::alone;
  return true;
}

// No rollback can come once it has returned.
[[gnu::noinline]] void enter_on_engine(const char* site, unsigned flags, uint64_t position) {
  Transaction& tx = registered_transaction();
  tm_begin(&tx, flags | Transaction::kHasUnloggedWrites, position, site);
  run_uninstrumented(tx);
}

}  // namespace

void tm_run_block(const tm_block* block, void* context, unsigned flags, uint64_t position) {
  Transaction& tx = Transaction::from(tm_current);
  if (flags != 0 || needs_barriers(*block)) return run_on_engine(*block, context, flags, position);
  if (!try_begin_plainly(tx, flags_of_plain_copy(*block), block->site)) {
    if (!try_run_as_loop_body(tx, *block, context)) run_on_engine(*block, context, 0, 0);
    return;
  }
  block->plain(context, 0);
  if (tx.depth != 1 || !try_end_by_shortcut(tx)) [[unlikely]]
    end(tx);
}

int tm_enter_block(const char* site, unsigned flags, uint64_t position) {
  Transaction& tx = Transaction::from(tm_current);
  if (flags != 0 || !try_begin_plainly(tx, Transaction::kHasUnloggedWrites, site))
    enter_on_engine(site, flags, position);
  return 0;
}

[[gnu::nothrow]] void tm_leave_block(const int* /*entered*/) { tm_end(tm_current); }
