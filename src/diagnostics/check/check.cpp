#include "diagnostics/checking.hpp"

#include "config/settings.hpp"
#include "diagnostics/check/missed_splits.hpp"
#include "diagnostics/check/noexcept_probes.hpp"
#include "diagnostics/check/races.hpp"
#include "diagnostics/check/second_run.hpp"
#include "diagnostics/check/side_effects.hpp"
#include "features/ranks.hpp"
#include "runtime/access/detours.hpp"
#include "runtime/data/frames.hpp"
#include "runtime/descriptor/hooks.hpp"
#include "runtime/threads/gate.hpp"

namespace libtm::core::check {
namespace {

const Access& behind(tm_thread* self) { return Transaction::from(self).behind[rank::checking]; }

uint64_t read(tm_thread* self, const void* address, size_t size) {
  Transaction& tx = Transaction::from(self);
  const uint64_t bits = behind(self).read(self, address, size);
  if (is_in_deeper_frame(tx, address)) return bits;
  noexcept_probes::visit_access(tx);
  races::read(address, size, __builtin_return_address(0));
  second_run.note_read(address, bits);
  return bits;
}

void note_change(tm_thread* self, void* address, uint64_t bits, size_t size, void* caller) {
  Transaction& tx = Transaction::from(self);
  if (place_in_frames(tx, address) != 0) return;
  noexcept_probes::visit_access(tx);
  races::write(tx, address, size, caller);
  second_run.note_write(address, Lane(nullptr, size).extract(bits));
}

void write(tm_thread* self, void* address, uint64_t bits, size_t size) {
  note_change(self, address, bits, size, __builtin_return_address(0));
  behind(self).write(self, address, bits, size);
}

void reduce(tm_thread* self, void* address, uint64_t operand, unsigned kind) {
  look_for_missed_split(Transaction::from(self), address, Reduction(kind));
  note_change(self, address, operand, Reduction(kind).size(), __builtin_return_address(0));
  behind(self).reduce(self, address, operand, kind);
}

constexpr Hooks kHooks{
    .rank = rank::checking,
    .attempt_started =
        [](Transaction& tx) {
          // A hardware rollback would also undo all that is noted here.
          if (tx.hardware != nullptr) restart(tx, Cause::irrevocable);
          tx.flags |= Transaction::kHasCommitWork;
          races::begin(tx);
          if (second_run.is_for_another_than(tx)) return;
          noexcept_probes::begin();
          second_run.begin(tx);
          wrap_accesses(tx, rank::checking);
        },
    .wrap = [](Transaction& /*tx*/, const Access& next) -> Access {
      return {next.paths & TM_PATH_LOCAL_WRITE, read, write, reduce};
    },
    .before_rollback =
        [](Transaction& tx, Cause cause) {
          races::roll_back(tx);
          if (second_run.is_for_another_than(tx)) return;
          noexcept_probes::roll_back();
          cause == Cause::cancel ? second_run.forget() : second_run.roll_back(cause);
        },
    .before_commit =
        [](Transaction& tx) {
          if (!second_run.is_for_another_than(tx)) second_run.end(tx);
          races::commit(tx);
        },
    .committed =
        [](Transaction& tx) {
          if (!second_run.is_for_another_than(tx)) second_run.forget();
        },
    .after_commit = races::let_others_commit,
    .thread_exit =
        [](Transaction& /*tx*/) {
          races::release_memory();
          second_run.release_memory();
        },
};

}  // namespace

void start() {
  if (!settings.checks) return;
  noexcept_probes::start();
  attach(kHooks);
  gate.attend(+1);
  watch_side_effects();
}

void keep(const void* block) { second_run.keep(block); }

}  // namespace libtm::core::check
