// The auto engine's policy: which mode to run next, from how the last interval of time went.
#pragma once

#include <atomic>
#include <cstdint>

#include "engines/auto/mode.hpp"

namespace libtm::core {

struct Interval {
  uint64_t nanoseconds;
  uint64_t progress;  // commits that wrote; a loop that polls commits often and achieves nothing
  unsigned threads;   // that ran transactions or waited to
  bool is_ordered;    // some transactions had to commit in an order
  bool has_idle_threads = false;  // that are registered, and may come back
  bool bars_trials = false;       // see engines/auto/pace.hpp
  bool bars_direct = false;
  uint64_t sites = 0;      // a bit for each place where a sampled transaction began
  uint64_t exclusive = 0;  // of the progress: commits that had to run alone
};

// Stays with the incumbent mode and now and then gives a challenger a trial. The worse a challenger
// did, the longer until its next, so that trials cost about 1% of the time at most.
//
// A region of the program is known by the sites where its transactions begin. Each has its own
// incumbent and its own record of the challengers, which it finds again when it comes back.
class Chooser {
 public:
  static constexpr uint64_t kEnoughProgress = 100;  // for an interval's rate to mean something

  void allow(Mode mode, bool can_write_in_place = false) {
    is_allowed_[index_of(mode)] = true;
    can_write_in_place_[index_of(mode)] = can_write_in_place;
  }

  // From here on it chooses only modes that write in place.
  void keep_writes_in_place() { needs_writes_in_place_ = true; }

  // How long an interval in `mode` may wait for enough progress.
  uint64_t longest_interval_ns(Mode mode) const;

  Mode after(Mode mode, const Interval& interval);

  // Whether most transactions must run alone anyway, so that the lock mode delays nobody further.
  bool finds_exclusion_needed() const { return is_exclusion_needed_.load(); }

  // When a second thread arrives in direct mode, or an ordered transaction in serial mode.
  Mode for_second_thread(bool is_ordered);

  // The mode that is never much worse than any other, and lets attempts overlap.
  Mode retreat(bool is_ordered);

  // When a transaction runs ahead of a barrier in a mode that does not speculate.
  Mode for_running_ahead();

 private:
  struct Challenger {
    unsigned losses = 0;  // in a row
    uint64_t due_at = 0;  // a value of Region::intervals
  };

  struct Region {
    uint64_t sites = 0;
    uint64_t intervals = 0;
    Mode incumbent = Mode::eager;
    Challenger challengers[kModes];
  };

  bool try_change_region(const Interval& interval);

  bool suits(Mode mode, bool is_ordered) const;
  bool is_on_trial(Mode mode) const;
  Mode after_incumbent(double rate, bool is_ordered);
  Mode after_trial(Mode challenger, double rate);
  Mode resume(bool is_ordered);
  Mode make_incumbent(Mode mode);
  double incumbent_rate() const;

  std::atomic<bool> is_exclusion_needed_{false};  // any thread may read it
  bool needs_writes_in_place_ = false;
  bool is_allowed_[kModes] = {};
  bool can_write_in_place_[kModes] = {};  // beside the modes that always do
  Region region_;
  Region earlier_regions_[7];          // the latest first
  unsigned unfamiliar_intervals_ = 0;  // in a row, with none of the region's sites
  double incumbent_rates_[3] = {};     // of its latest intervals
  unsigned incumbent_intervals_ = 0;   // since it took over or resumed
  unsigned trial_intervals_ = 0;
  double trial_share_ = 0;
  uint64_t one_thread_ns_ = 0;
};

}  // namespace libtm::core
