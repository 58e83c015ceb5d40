// Which way a loop runs, and how much of it at a time. The tuner chooses, from the time that each
// way takes.
#pragma once

#include <algorithm>
#include <cstdint>

#include "features/loops/loop.hpp"
#include "tuning/tuner.hpp"

namespace libtm::core {

// Each has a file of its name. The parallel ones come in three grains, and each grain is a way.
enum class Method { in_order, rounds, transactions };

// How many iterations fit in a given time.
class Pace {
 public:
  bool is_known() const { return count_ != 0; }
  void note(uint64_t count, uint64_t ns) { count_ = count, ns_ = ns + 1; }

  // It grows by steps, since later iterations may be heavier.
  uint64_t count_for(uint64_t ns) const {
    constexpr double kMostGrowth = 8;
    const double factor = std::min(kMostGrowth, static_cast<double>(ns) / static_cast<double>(ns_));
    return static_cast<uint64_t>(factor * static_cast<double>(count_));
  }

 private:
  uint64_t count_ = 0;
  uint64_t ns_ = 1;
};

// What has been learned about a body. It lasts from call to call.
struct BodyProfile {
  static constexpr uint64_t kSampleNs = 250'000;

  Pace& pace_of(Method method) { return paces[static_cast<size_t>(method)]; }

  const void* body = nullptr;
  Tuner tuner{0, kSampleNs};
  Pace paces[3];
  bool has_been_heavy = false;
  bool has_helper_for_trial = false;
  bool needs_more_than_logs = false;  // some iteration could not run in a round
  bool reduces_floats = false;        // so each chunk needs its own transaction
};

// For one call of a loop, whose caller has reserved the pool. One thread at a time uses it.
class Steering {
 public:
  Steering(const Loop& loop, unsigned threads);

  BodyProfile& profile() const { return profile_; }
  unsigned threads() const { return threads_; }

  // For the iterations from here on.
  Method choose_method();

  // How many iterations from `first` a thread should take at once, in a parallel method.
  // `fixed_ns` is what that costs whatever their number.
  uint64_t share_from(uint64_t first, uint64_t fixed_ns = 0) const;

  // After all iterations before `next`. False if the method should end. It decides nothing on less
  // than `shortest_ns`.
  bool goes_on(uint64_t next, uint64_t now, uint64_t shortest_ns = 0);

  // When a method has returned.
  void end_stretch(uint64_t next);

 private:
  Ways open_ways() const;
  Way wanted_way() const;
  void note(uint64_t next, uint64_t now);

  const Loop& loop_;
  unsigned threads_;
  BodyProfile own_profile_;  // for a loop that is not tuned
  BodyProfile& profile_;
  Way way_ = 0;
  uint64_t noted_up_to_ = 0;  // an iteration, and the time
  uint64_t noted_at_;
};

// Whether its caller may keep all other transactions out just for speed.
bool may_close_gate(const Loop& loop);

}  // namespace libtm::core
