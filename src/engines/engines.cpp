#include "engines/engines.hpp"

#include "runtime/settings.hpp"

namespace libtm::core {
namespace {

// The build reads the names from here, so that a new row joins every test suite.
constexpr EngineRow kTable[] = {
    {"auto", nullptr, &kAutoEngine, kForAuto | kForConsistencyLevels | kForLockTable | kForBackoff,
     "The fastest for the workload, chosen and changed at run time"},
    {"eager", nullptr, &kEagerEngine, kForLockTable | kForBackoff,
     "Writes in place under stripe locks, on a lazy clock"},
    {"swiss", "SwissTM", &kSwissEngine, kForLockTable | kForBackoff | kForManagers,
     "Eager write locks, lazy read validation, timestamp extension"},
    {"redux-ts", "ReduxSTM-TS", &kReduxTsEngine, kForConsistencyLevels | kForLockTable,
     "ReduxSTM with timestamps"},
    {"tpo", "pot", &kTpoEngine, kForLockTable, "Deterministic: the same commit order on every run"},
    {"redux-cti", "ReduxSTM-CTI", &kReduxCtiEngine,
     kForConsistencyLevels | kForFilters | kForBackoff, "ReduxSTM with commit-time invalidation"},
    {"norec", nullptr, &kNorecEngine, kForEveryEngine, "One sequence lock, validation by value"},
    {"tl2", nullptr, &kTl2Engine, kForLockTable | kForBackoff,
     "Commit-time locking on a global clock"},
    {"2pl", nullptr, &kTwoPhaseLockingEngine, kForLockTable,
     "Two-phase locking: visible readers, writes in place"},
    {"mvcc", nullptr, &kMvccEngine, kForLockTable | kForBackoff | kForSnapshots,
     "Multiple versions: read-only transactions never abort"},
    {"lock", nullptr, &kLockEngine, kForEveryEngine, "One global lock, the baseline"},
};

}  // namespace

std::span<const EngineRow> engine_table() { return kTable; }

const EngineRow* find_engine(std::string_view name) {
  for (const EngineRow& row : kTable) {
    if (is_same_name(name, row.name)) return &row;
    if (row.alias != nullptr && is_same_name(name, row.alias)) return &row;
  }
  return nullptr;
}

}  // namespace libtm::core
