// The auto engine's policy: which mode to run next, from how the last interval of time went.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>

#include "engines/auto/mode.hpp"
#include "tuning/tuner.hpp"

namespace libtm::core {

// The tuner's ways. Those that gain most where they win come first.
inline constexpr Mode kOrderOfTrials[] = {Mode::hardware, Mode::serial,   Mode::norec,
                                          Mode::eager,    Mode::redux_ts, Mode::lock};

constexpr Way way_of(Mode mode) {
  return static_cast<Way>(std::ranges::find(kOrderOfTrials, mode) - kOrderOfTrials);
}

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

// Says which modes suit the program at present, and leaves the choice among those to a tuner.
//
// A region of the program is known by the sites where its transactions begin. Each has its own
// tuner, which it finds again when it comes back.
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

 private:
  static constexpr uint64_t kSampleNs = 1'000'000;

  struct Region {
    uint64_t sites = 0;
    Tuner tuner{way_of(Mode::eager), kSampleNs};
  };

  bool try_change_region(const Interval& interval);

  bool suits(Mode mode, bool is_ordered) const;
  Ways open_ways(bool is_ordered) const;
  bool is_on_trial(Mode mode) const;
  Mode incumbent() const { return kOrderOfTrials[region_.tuner.incumbent()]; }
  Mode resume(bool is_ordered);
  Mode make_incumbent(Mode mode);

  std::atomic<bool> is_exclusion_needed_{false};  // any thread may read it
  bool needs_writes_in_place_ = false;
  bool is_allowed_[kModes] = {};
  bool can_write_in_place_[kModes] = {};  // beside the modes that always do
  Region region_;
  Region earlier_regions_[7];          // the latest first
  unsigned unfamiliar_intervals_ = 0;  // in a row, with none of the region's sites
  uint64_t one_thread_ns_ = 0;
};

}  // namespace libtm::core
