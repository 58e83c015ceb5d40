// Hybrid NOrec: Dalessandro, Carouge, White, Lev, Moir, Scott and Spear, ASPLOS 2011. Guarantees
// opacity.
//
// A transaction that the hardware cannot finish runs on NOrec, beside the hardware ones. These
// advance NOrec's sequence as they commit, but only while a software attempt is running; and they
// are kept out only while one writes back. A program that needs writes in place gets the global
// lock as its fallback instead, and keeps the hardware.
#include "engines/engines.hpp"
#include "engines/htm/attempt.hpp"
#include "engines/htm/fallback_lock.hpp"
#include "engines/htm/fallbacks.hpp"
#include "engines/htm/model.hpp"
#include "engines/parts/value_validation.hpp"
#include "runtime/for_engines.hpp"

namespace libtm::core {
namespace {

using namespace htm;

// Odd while a software commit is writing, which holds the fallback lock.
class alignas(kPadding) HybridSequence {
 public:
  // A model must finish any commit that it is in the middle of.
  uint64_t sample() const {
    if (hardware != nullptr && hardware->abilities().is_model) [[unlikely]]
      return hardware->load_untracked(&value_);
    return load_shared(&value_, sizeof value_);
  }

  uint64_t wait_until_even() const {
    for (;;) {
      const uint64_t sequence = sample();
      if (sequence % 2 == 0) return sequence;
      fallback_lock.wait_for_holder();
    }
  }

  bool try_begin_write(uint64_t seen) {
    if (sample() != seen) return false;  // no need to abort the hardware just to find that out
    fallback_lock.lock();
    if (sample() == seen) {
      store_shared(&value_, seen + 1, sizeof value_);
      return true;
    }
    fallback_lock.unlock();
    return false;
  }

  void end_write() {
    store_shared(&value_, sample() + 1, sizeof value_);
    fallback_lock.unlock();
  }

  void advance_in_hardware() {
    hardware->store(&value_, hardware->load(&value_, sizeof value_) + 2, sizeof value_);
  }

 private:
  uint64_t value_ = 0;
};

constinit HybridSequence sequence;
constinit SubscribedWord software_attempts;

// The second becomes true only while the gate is closed, so NOrec never runs beside the lock.
// Relaxed: the gate orders it.
constinit std::atomic<bool> wants_lock{false};
constinit std::atomic<bool> uses_lock{false};

using Steps = ValueValidation<sequence>;

void leave_software(Transaction& /*tx*/) {
  if (hardware != nullptr) software_attempts.lower();
}

[[gnu::noinline]] void change_to_lock_and_begin(Transaction& tx) {
  gate.step_away(tx.shared, [] {
    gate.close();
    uses_lock.store(true);
    gate.open();
  });
  tx.engine = chosen_engine.load();
  tx.engine->begin(tx);
}

void begin(Transaction& tx) {
  tx.access = nullptr;  // not in software yet, should the begin itself roll back
  const bool has_lock = uses_lock.load(std::memory_order_relaxed);
  if (!has_lock && wants_lock.load(std::memory_order_relaxed) && is_on_real_hardware()) {
    return change_to_lock_and_begin(tx);
  }
  if (begin_in_hardware(tx)) return;
  if (has_lock) return begin_under_lock(tx);
  if (hardware != nullptr) software_attempts.raise();
  Steps::begin(tx);
}

void commit_in_software(Transaction& tx) {
  take_turn(tx);
  if (!tx.updates.empty()) {
    Steps::lock_for_commit(tx);
    tx.updates.write_back();
    sequence.end_write();
  } else if (tx.sequencer != nullptr) {
    Steps::validate(tx);
  }
  leave_software(tx);
  tx.counters[Event::commits_fallback].add();
}

void commit(Transaction& tx) {
  if (tx.hardware == nullptr) return commit_in_software(tx);
  // A rollback-only transaction would not notice a software attempt that starts after its look.
  if (prepare_hardware_commit(tx) &&
      (is_rollback_only(tx) || hardware->load(&software_attempts.value, 8) != 0)) {
    sequence.advance_in_hardware();
  }
  commit_in_hardware(tx);
}

void rollback(Transaction& tx) {
  if (tx.hardware != nullptr) {
    roll_back_hardware(tx);
  } else if (tx.access != nullptr) {
    leave_software(tx);
  }
}

Hardware* hardware_for_hybrid() {
  return settings.htm == HtmUse::model ? &configured_model() : usable_native_hardware();
}

constexpr Engine hybrid_engine(void (*keep_writes_in_place)()) {
  return {
      .start = [] { use_hardware(hardware_for_hybrid(), "hybrid", "NOrec alone"); },
      .begin = begin,
      .commit = commit,
      .rollback = rollback,
      .reads_are_current =
          [](Transaction& tx) { return tx.hardware == nullptr && Steps::reads_are_current(tx); },
      .forget = forget_values_read,
      .after_fork = [] { fallback_lock.reset_after_fork(); },
      .tracks_plain_accesses = tracks_plain_accesses,
      .keep_writes_in_place = keep_writes_in_place};
}

constinit const Engine kOnRealHardware = hybrid_engine(fall_back_to_lock);

}  // namespace

void htm::fall_back_to_lock() { wants_lock.store(true); }

const Engine* engine_for_working_hardware() {
  const Hardware* found = hardware_for_hybrid();
  if (found == nullptr) return nullptr;
  return found->abilities().is_model ? &kHybridEngine : &kOnRealHardware;
}

constinit const Engine kHybridEngine = hybrid_engine(nullptr);

}  // namespace libtm::core
