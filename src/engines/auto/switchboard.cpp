#include "engines/auto/switchboard.hpp"

#include "engines/engines.hpp"
#include "engines/parts/versions.hpp"

namespace libtm::core {

constinit Switchboard switchboard;
constinit PerThread<Pace> paces;

namespace {

template <Mode M>
void counted_commit(Transaction& tx);

// A hardware transaction reads its entry, so no other variable may share those cache lines.
struct alignas(kCacheLine) ModeRow {
  const Engine* engine;
  void (*commit)(Transaction&);
  Event commits;
};

// In the order of Mode.
constinit ModeRow rows[kModes] = {
    {&kAloneEngine, counted_commit<Mode::direct>, Event::auto_commits_direct},
    {&kAloneEngine, counted_commit<Mode::serial>, Event::auto_commits_serial},
    {&kLockEngine, counted_commit<Mode::lock>, Event::auto_commits_lock},
    {&kEagerEngine, counted_commit<Mode::eager>, Event::auto_commits_eager},
    {&kReduxTsEngine, counted_commit<Mode::redux_ts>, Event::auto_commits_redux_ts},
    {&kNorecEngine, counted_commit<Mode::norec>, Event::auto_commits_norec},
    {nullptr, counted_commit<Mode::hardware>, Event::auto_commits_hardware},
};

[[gnu::noinline]] void time_end(Transaction& tx) {
  if (Pace* pace = paces.find(tx)) pace->note_end(now_ns());
}

template <Mode M>
void counted_commit(Transaction& tx) {
  const ModeRow& row = rows[index_of(M)];
  const bool writes =
      (M != Mode::direct && tx.has_written()) ||
      (M == Mode::hardware && tx.hardware != nullptr && tx.hardware->has_written(tx));
  row.engine->commit(tx);
  if (tx.shortcut.period_mask == 0) [[unlikely]]
    time_end(tx);
  tx.counters[row.commits].add();
  const bool is_exclusive = M == Mode::lock && tx.is_irrevocable();
  tx.counters[is_exclusive ? Event::auto_irrevocable_commits : Event::auto_writing_commits].add(
      writes || is_exclusive ? 1 : 0);
}

}  // namespace

void Switchboard::start() {
  rows[index_of(Mode::hardware)].engine = engine_for_working_hardware();
  for (size_t i = 0; i < kModes; ++i) {
    if (rows[i].engine == nullptr) continue;
    engines_[i] = *rows[i].engine;
    engines_[i].commit = rows[i].commit;
    if (engines_[i].start != nullptr) engines_[i].start();
  }
}

void Switchboard::set(Mode mode, Transaction& tx) {
  if (mode != this->mode()) tx.counters[Event::auto_switches].add();
  // Redux-ts would take a version beyond the clock for a running write.
  if (this->mode() == Mode::eager) versions.advance_to(versions.now() + Versions::kSignatures);
  mode_.store(mode, std::memory_order_relaxed);
  engine_.store(&engines_[index_of(mode)], std::memory_order_relaxed);
  holder_.store(has_holder(mode) ? &tx : nullptr, std::memory_order_relaxed);
  attempts_may_overlap.store(is_speculative(mode));
  tx.shortcut.commits = &tx.counters[rows[index_of(mode)].commits];
  tx.shortcut.writing_commits =
      mode != Mode::direct ? &tx.counters[Event::auto_writing_commits] : nullptr;
  gate.bias_to(has_holder(mode) && !settings.profile ? &tx.shared : nullptr);
}

void Switchboard::keep_writes_in_place() {
  for (const Engine& engine : engines_) {
    if (engine.keep_writes_in_place != nullptr) engine.keep_writes_in_place();
  }
}

void Switchboard::after_fork() {
  for (const Engine& engine : engines_) {
    if (engine.after_fork != nullptr) engine.after_fork();
  }
}

}  // namespace libtm::core
