#pragma once

#include <atomic>

#include "engines/auto/mode.hpp"
#include "engines/auto/pace.hpp"
#include "runtime/for_engines.hpp"

namespace libtm::core {

// The auto engine's present mode. It changes only while the gate is closed, so a thread inside sees
// one value throughout and attempts of two modes never overlap. Relaxed: the gate orders it, and
// away from the gate it is a hint.
class alignas(kCacheLine) Switchboard {
 public:
  void start();
  bool is_available(Mode mode) const { return engines_[index_of(mode)].commit != nullptr; }

  // Whether the mode's attempts all write in place, or will after keep_writes_in_place().
  bool can_write_in_place(Mode mode) const {
    return writes_in_place(mode) || engines_[index_of(mode)].keep_writes_in_place != nullptr;
  }
  void keep_writes_in_place();

  Mode mode() const { return mode_.load(std::memory_order_relaxed); }

  // The only thread that may run; null in a mode without a holder.
  Transaction* holder() const { return holder_.load(std::memory_order_relaxed); }

  // The mode's engine, with commits counted.
  const Engine& engine() const { return *engine_.load(std::memory_order_relaxed); }

  // With the gate closed. `tx` becomes the holder, if the mode has one.
  void set(Mode mode, Transaction& tx);

  void after_fork();

 private:
  std::atomic<Transaction*> holder_{nullptr};
  std::atomic<const Engine*> engine_{nullptr};
  std::atomic<Mode> mode_{Mode::direct};
  Engine engines_[kModes];
};

extern constinit Switchboard switchboard;
extern constinit PerThread<Pace> paces;

}  // namespace libtm::core
