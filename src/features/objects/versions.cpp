#include "features/objects/versions.hpp"

#include <tm/access.h>

#include "runtime/memory/actions.hpp"
#include "runtime/memory/lifetimes.hpp"
#include "runtime/threads/registry.hpp"

using namespace libtm::core;

namespace {

// Never 0, and never the same for two attempts.
uint64_t mark_of(const Transaction& tx) {
  return tx.shared.status().attempts() * (kMaxThreads + 1) + tx.number;
}

// A constructor may run before the library's.
bool uses_eras() {
  const Engine* engine = chosen_engine.load(std::memory_order_relaxed);  // the gate orders it
  return engine != nullptr && engine->is_nonblocking;
}

Cell& cell_in(tm_version* const* slot) { return *static_cast<Cell*>(*slot); }

void destroy_cell(tm_retiree* part) {
  Cell& cell = *reinterpret_cast<Cell*>(part);
  tm_version* const latest = peek(cell);
  free_cell(&cell);
  tm_drop_version(latest);
}

tm_version* latest_in(Transaction& tx, Cell& cell) {
  tm_version* const version = TM_READ_BY_(&tx, word_in(cell));
  // Such a read has bypassed the engine.
  const bool is_raw =
      tx.is_redirected() && tx.discarded_writes.find(bits_of(&cell.latest)) == nullptr;
  return is_raw ? peek(cell) : version;
}

bool try_use(Transaction& tx, tm_version& version) {
  return !is_counted(version) || is_from_attempt(tx, version) || try_pin(tx, version);
}

}  // namespace

namespace libtm::core {

bool is_from_attempt(const Transaction& tx, const tm_version& version) {
  return version.attempt == mark_of(tx);
}

Cell* new_cell(tm_version* first) {
  auto* cell = allocate_zeroed<Cell>(1);
  if (cell == nullptr) return nullptr;
  cell->retiree.destroy = free_retiree;
  cell->born = first->born = uses_eras() ? present_era() : 0;
  cell->latest = first;
  return cell;
}

void free_cell(void* cell) {
  cell_in_hand = nullptr;  // its memory may become a word of the program's
  static_cast<Cell*>(cell)->retiree.destroy = free_retiree;
  uses_eras() ? retire_in_era(*static_cast<Cell*>(cell)) : free(cell);
}

tm_version*& word_in(Cell& cell) {
  cell_in_hand = &cell;
  return cell.latest;
}

void retire_on_commit(Transaction& tx, tm_version& version) {
  if (is_counted(version)) return add_action(tx, {Action::Kind::release_on_commit, &version});
  if (!uses_eras())
    return tm_retire_on_commit(&version.retiree, std::atomic_ref(version.bytes).load());
  prepare_for_unloading();
  add_action(tx, {Action::Kind::on_commit, &version,
                  [](void* unlinked) { retire_in_era(*static_cast<tm_version*>(unlinked)); }});
}

}  // namespace libtm::core

int tm_start_versions(tm_version** slot, tm_version* first) {
  *slot = new_cell(first);
  return *slot != nullptr ? 1 : 0;
}

tm_version* tm_latest_version(tm_version* const* slot) { return peek(cell_in(slot)); }

tm_version* tm_version_in(tm_version* const* slot) {
  Transaction& tx = Transaction::from(tm_current);
  for (;;) {
    tm_version* const version = latest_in(tx, cell_in(slot));
    if (try_use(tx, *version)) return version;
    if (!tx.is_redirected()) restart(tx, Cause::read_conflict);
  }
}

void tm_install_version(tm_version** slot, tm_version* fresh) {
  Transaction& tx = Transaction::from(tm_current);
  tm_version* const old = latest_in(tx, cell_in(slot));
  tm_adopt_version(fresh);
  retire_on_commit(tx, *old);
  TM_WRITE_BY_(&tx, word_in(cell_in(slot)), fresh);
}

void tm_abandon_versions(tm_version* const* slot) {
  cell_in(slot).retiree.destroy = destroy_cell;
  tm_abandon(&cell_in(slot).retiree);
}

// mvcc shows it to no snapshot up to this attempt's.
void tm_adopt_version(tm_version* version) {
  const Transaction& tx = Transaction::from(tm_current);
  version->attempt = mark_of(tx);
  version->action = tx.actions.size();
  version->born = uses_eras() ? present_era() : tx.snapshot + 1;
}

void tm_use_version(tm_version* version) {
  Transaction& tx = Transaction::from(tm_current);
  if (!try_use(tx, *version)) restart(tx, Cause::read_conflict);
}

void tm_retire_version(tm_version* version) {
  retire_on_commit(Transaction::from(tm_current), *version);
}

void tm_drop_version(tm_version* version) {
  if (!is_counted(*version) || remove_user(*version)) version->retiree.destroy(&version->retiree);
}

// Only if a commit has unlinked it can another attempt still try to pin it.
void tm_free_version(tm_version* version) {
  if (version->died == 0) return free(version);
  version->retiree.destroy = free_retiree;
  uses_eras() ? retire_in_era(*version) : tm_retire(version);
}
