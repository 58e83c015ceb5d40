#include "api/foreign.hpp"

#include "api/loading.hpp"
#include "config/settings.hpp"
#include "diagnostics/irrevocable_calls.hpp"
#include "engines/htm/fallbacks.hpp"
#include "runtime/access/alone.hpp"
#include "runtime/access/detours.hpp"
#include "runtime/core/attempt.hpp"
#include "runtime/core/begin.hpp"
#include "runtime/core/cancel.hpp"
#include "runtime/core/isolation.hpp"
#include "runtime/data/frames.hpp"
#include "runtime/descriptor/failures.hpp"
#include "runtime/memory/actions.hpp"

namespace libtm::core {

void libtm_private_begin(Transaction& tx, unsigned flags, uint64_t position, const char* site,
                         ReturnPoint::Resume resume) {
  begin(tx, flags, position, site, resume);
}

void libtm_private_jump(const Checkpoint& checkpoint, int result) { jump_to(checkpoint, result); }

void libtm_private_write_in_place(Transaction& tx) {
  if (settings.keeps_engine) return;
  const bool is_for_engine =
      &tx.backend() == tx.access && chosen_engine.load()->keep_writes_in_place == nullptr;
  if (is_for_engine) change_of_engine.store(change_to_eager_engine);
  restart_in_place(tx);
}

void libtm_private_exclude_software_from_hardware() { htm::fall_back_to_lock(); }

void libtm_private_add_action(Transaction& tx, const Action& action) { add_action(tx, action); }

void libtm_private_run_alone(Transaction& tx) { run_alone(tx); }

void libtm_private_run_uninstrumented(Transaction& tx) { run_uninstrumented(tx); }

void libtm_private_restart(Transaction& tx, Cause cause) { restart(tx, cause); }

void libtm_private_count_irrevocable_call(Transaction& tx, const char* place, const char* callee) {
  tx.counters[Event::irrevocable_calls].add();
  if (settings.stats != StatsFormat::off) count_irrevocable_call(place, callee);
}

void libtm_private_cancel(Transaction& tx, size_t savepoints) {
  while (tx.savepoints.size() > savepoints) return_to_savepoint(tx);
  cancel(tx);
}

// For a library without features/unwinding, whose definitions otherwise replace these.
[[gnu::weak]] void libtm_private_forbid_unwinding(uint64_t /*depth*/) {}
[[gnu::weak]] void libtm_private_allow_unwinding(uint64_t /*depth*/) {}

void libtm_private_start_privatizing() {
  load();
  if (!gate.is_privatizing()) gate.start_privatizing();
}

void libtm_private_misuse(const char* message, const char* detail) {
  misuse("%s%s", message, detail);
}

}  // namespace libtm::core
