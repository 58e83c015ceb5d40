// Changing a version in place. tm_version::action is the attempt's action from which on a cancel
// would drop the version or bring its value back.
#include <algorithm>

#include "features/objects/versions.hpp"
#include "runtime/memory/actions.hpp"

using namespace libtm::core;

namespace {

void restore(void* argument) {
  auto* backup = static_cast<tm_backup*>(argument);
  backup->version->action = backup->earlier_action;
  backup->finish(backup, 1);
}

void discard(void* argument) {
  auto* backup = static_cast<tm_backup*>(argument);
  backup->finish(backup, 0);
}

// A backup has two actions. It is needed while a savepoint is open that no earlier one serves.
void discard_needless_backup(Transaction& tx, tm_version& version) {
  Action* const actions = &tx.actions[version.action];
  if (actions[0].function != restore) return;
  auto* backup = static_cast<tm_backup*>(actions[0].argument);
  const auto needs_it = [&](const Savepoint& savepoint) {
    return backup->earlier_action < savepoint.first_action &&
           savepoint.first_action <= version.action;
  };
  if (std::ranges::any_of(tx.savepoints, needs_it)) return;
  actions[0] = actions[1] = {Action::Kind::spent, nullptr};
  version.action = backup->earlier_action;
  discard(backup);
}

}  // namespace

int tm_is_own_version(const tm_version* version) {
  const Transaction& tx = Transaction::from(tm_current);
  const size_t first_action = tx.savepoints.empty() ? 0 : tx.savepoints.back().first_action;
  const bool is_own = is_from_attempt(tx, *version) && version->action >= first_action;
  return is_own && !tx.is_redirected() ? 1 : 0;
}

int tm_prepare_change(tm_version* version) {
  Transaction& tx = Transaction::from(tm_current);
  if (tm_is_own_version(version) != 0) return TM_CHANGE_IN_PLACE;
  if (!is_from_attempt(tx, *version) || tx.is_redirected()) return TM_CHANGE_COPY;
  if ((tx.flags & Transaction::kKeepsBackups) != 0 || tx.is_irrevocable())
    return TM_CHANGE_AFTER_BACKUP;
  add_action(tx, {Action::Kind::changed_in_place, version, nullptr, version->action});
  version->action = tx.actions.size() - 1;
  return TM_CHANGE_IN_PLACE;
}

void tm_keep_backup(tm_backup* backup) {
  Transaction& tx = Transaction::from(tm_current);
  tm_version& version = *backup->version;
  discard_needless_backup(tx, version);
  backup->earlier_action = std::exchange(version.action, tx.actions.size());
  add_action(tx, {Action::Kind::destroy_on_abort, backup, restore});
  add_action(tx, {Action::Kind::on_commit, backup, discard});
}
