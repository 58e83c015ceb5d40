#include "features/blocks/copies.hpp"

#include "config/settings.hpp"
#include "engines/htm/fallbacks.hpp"
#include "platform/text/message.hpp"
#include "runtime/core/isolation.hpp"

namespace libtm::core {
namespace {

using T = Transaction;

// Under a sequencer, reductions must fold in the same way whether or not the attempt runs alone. A
// wrapper must see the accesses.
bool may_bypass_runtime(const Transaction& tx, const tm_block& block) {
  const bool must_fold = tx.sequencer != nullptr && (block.properties & TM_BLOCK_REDUCES_FLOATS);
  return !needs_barriers(block) && !must_fold && tx.wrappers == 0 && !tx.is_redirected();
}

}  // namespace

void run_plain_copy(Transaction& tx, const tm_block& block, void* context) {
  run_uninstrumented(tx);
  tx.flags |= flags_of_plain_copy(block);
  block.plain(context, 0);
}

void run_best_copy(Transaction& tx, const tm_block& block, void* context, bool may_be_undone) {
  if (!may_be_undone && may_bypass_runtime(tx, block)) {
    // The hardware runs the same copy as its fallback, which binds its functions and maps its
    // pages. An abort undoes the change of state with all else.
    if (runs_in_hardware(tx) && tx.state == State::concurrent) tx.become(State::uninstrumented);
    if (runs_alone(tx) || runs_in_hardware(tx)) return run_plain_copy(tx, block, context);
  }
  const bool has_asked_for_it =
      (tx.flags & T::kNeedsPlainCopy) != 0 && tx.last_cause == Cause::irrevocable && runs_alone(tx);
  tx.flags &= ~T::kNeedsPlainCopy;
  if (has_asked_for_it) return run_plain_copy(tx, block, context);
  block.instrumented(context, 0);
}

void libtm_private_expect_blocks(unsigned hidden) {
  htm::fall_back_to_lock();
  if (settings.consistency == Consistency::serializable && !settings.keeps_engine) {
    warn(
        "atomic blocks could crash on what TM_CONSISTENCY lets them read, so reads have opacity "
        "from here on; TM_KEEP_ENGINE=1 keeps the setting, at that risk");
    settings.consistency = Consistency::opacity;
  }
  // Only the instrumented copy can tell which line makes it irrevocable.
  if (settings.stats != StatsFormat::off) needing_barriers.fetch_or(TM_BLOCK_GOES_IRREVOCABLE);
  if ((hidden & needing_barriers.load()) != 0) needing_barriers.fetch_or(TM_BLOCK_HIDES_CALLS);
}

}  // namespace libtm::core
