#include "engines/auto/switchboard.hpp"

#include "engines/engines.hpp"
#include "engines/parts/versions.hpp"
#include "runtime/direct.hpp"
#include "runtime/reclamation.hpp"
#include "runtime/reduction_queue.hpp"
#include "runtime/solo.hpp"

namespace libtm::core {

constinit Switchboard switchboard;

namespace {

constinit const Engine* originals[kModes] = {&kDirectEngine, &kDirectEngine, &kEagerEngine,
                                             &kReduxTsEngine, &kNorecEngine};

constexpr Event commits_of(Mode mode) {
  return static_cast<Event>(static_cast<int>(Event::auto_commits_direct) + static_cast<int>(mode));
}

void commit_as_owner(Transaction& tx) {
  count_solo_commit(tx);
  commit_directly(tx);
}

template <Mode M>
void counted_commit(Transaction& tx) {
  const bool writes =
      !tx.undo().empty() || has_updates(tx) || (tx.flags & Transaction::kDeclaredWriter) != 0 ||
      (M == Mode::hardware && tx.hardware != nullptr && tx.hardware->has_written(tx));
  originals[static_cast<size_t>(M)]->commit(tx);
  tx.counters[commits_of(M)].add();
  tx.counters[Event::auto_writing_commits].add(writes ? 1 : 0);
}

constexpr void (*kCountedCommits[kModes])(Transaction&) = {
    commit_as_owner,
    commit_as_owner,
    counted_commit<Mode::eager>,
    counted_commit<Mode::redux_ts>,
    counted_commit<Mode::norec>,
    counted_commit<Mode::hardware>,
};

}  // namespace

void Switchboard::start() {
  originals[static_cast<size_t>(Mode::hardware)] = engine_for_working_hardware();
  for (size_t i = 0; i < kModes; ++i) {
    if (originals[i] == nullptr) continue;
    if (originals[i]->start != nullptr) originals[i]->start();
    engines_[i] = *originals[i];
    engines_[i].commit = kCountedCommits[i];
  }
}

void Switchboard::set(Mode mode, Transaction& tx) {
  if (mode != this->mode()) tx.counters[Event::auto_switches].add();
  // The eager engine leaves versions one beyond the clock, which redux-ts takes for a running
  // write.
  if (this->mode() == Mode::eager) versions.tick();
  mode_.store(mode, std::memory_order_relaxed);
  engine_.store(&engines_[static_cast<size_t>(mode)], std::memory_order_relaxed);
  owner_.store(is_speculative() ? nullptr : &tx, std::memory_order_relaxed);
  attempts_may_overlap.store(is_speculative());
  solo_terms.commits = commits_of(mode);
  gate.lease_to(is_speculative() || settings.profile ? nullptr : &tx.presence);
}

void Switchboard::after_fork() {
  for (const Engine& engine : engines_) {
    if (engine.after_fork != nullptr) engine.after_fork();
  }
}

}  // namespace libtm::core
