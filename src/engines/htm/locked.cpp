// The tsx, power8 and htm-sim engines: hardware transactions, with one global lock as the fallback.
// Guarantees opacity.
#include "engines/htm/attempt.hpp"
#include "engines/htm/fallback_lock.hpp"
#include "engines/htm/fallbacks.hpp"
#include "engines/htm/model.hpp"
#include "runtime/for_engines.hpp"

namespace libtm::core {
namespace {

using namespace htm;

void commit_locked(Transaction& tx) {
  write_back(tx);
  fallback_lock.unlock();
  tx.counters[Event::commits_fallback].add();
}

// Two descriptions of one fallback. On the model an invalidated transaction that runs ahead of a
// barrier may still compare what it has read, so there the lock's holder is not alone.
constexpr Engine fallback_engine(bool runs_alone) {
  return {.commit = commit_locked,
          .rollback = [](Transaction& /*tx*/) { fallback_lock.unlock(); },
          .runs_alone = runs_alone};
}

constinit const Engine kFallback = fallback_engine(true);
constinit const Engine kFallbackOnModel = fallback_engine(false);

void begin(Transaction& tx) {
  if (!begin_in_hardware(tx)) begin_under_lock(tx);
}

void commit(Transaction& tx) {
  prepare_hardware_commit(tx);
  commit_in_hardware(tx);
}

void rollback(Transaction& tx) {
  if (tx.hardware != nullptr) roll_back_hardware(tx);
}

void start_on(Family family, const char* name) {
  use_hardware(family == kFamily ? usable_native_hardware() : nullptr, name, "its global lock");
  if (hardware == nullptr) attempts_may_overlap.store(false);
}

constexpr Engine engine_starting_with(void (*start)()) {
  return {.start = start,
          .begin = begin,
          .commit = commit,
          .rollback = rollback,
          .after_fork = [] { fallback_lock.reset_after_fork(); },
          .tracks_plain_accesses = tracks_plain_accesses};
}

}  // namespace

void htm::begin_under_lock(Transaction& tx) {
  if (!try_take_turn(tx)) return begin_again_in_turn(tx);
  fallback_lock.lock();
  const bool is_model = hardware != nullptr && hardware->abilities().is_model;
  tx.engine = is_model ? &kFallbackOnModel : &kFallback;
  use(tx, kAloneAccess);
}

extern constinit const Engine kTsxEngine =
    engine_starting_with([] { start_on(Family::tsx, "tsx"); });
extern constinit const Engine kPower8Engine =
    engine_starting_with([] { start_on(Family::power8, "power8"); });
extern constinit const Engine kHtmSimEngine =
    engine_starting_with([] { hardware = &configured_model(); });

}  // namespace libtm::core
