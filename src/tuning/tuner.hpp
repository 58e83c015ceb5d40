// Finds the fastest of a few ways to do the same work, by timing each as it really runs.
//
// The tuner keeps to one way, the incumbent, and now and then gives a challenger a trial of up to
// three samples. A challenger that is far behind is stopped after the first. The worse it did, and
// the more often it has lost, the longer it rests, unless the incumbent's pace changes.
//
// What a trial loses against the incumbent is a debt, which later time pays off. Only a way's first
// trial may start before that. So trials lose at most 1/kTimePerLoss of the time, plus one trial
// for each way and two more.
//
// It has no clock: its time is the sum of the samples. One thread at a time uses it.
#pragma once

#include <cstdint>

namespace libtm::core {

using Way = unsigned;   // its user numbers them from 0, in the order in which to try them
using Ways = unsigned;  // a bit for each

constexpr Ways only(Way way) { return 1U << way; }

// A stretch of time, and the work done in it. The unit of work is the same for every way.
struct Stretch {
  Way way;
  uint64_t work;
  uint64_t ns;
};

class Tuner {
 public:
  static constexpr Way kMostWays = 8;
  static constexpr uint64_t kTimePerLoss = 32;

  // A sample should outlast the effects of a change of way, such as cold caches.
  constexpr Tuner(Way first, uint64_t sample_ns)
      : sample_ns_(sample_ns), incumbent_(first), way_(first) {}

  Way way() const { return way_; }  // to run now
  Way incumbent() const { return incumbent_; }
  bool is_on_trial() const { return way_ != incumbent_; }

  // Until the sample is full. A stretch that is longer only makes a trial dearer.
  uint64_t left_ns() const { return sample_ns_ - sample_.ns; }

  // Work in a nanosecond, or 0 before the incumbent's first sample.
  double incumbent_rate() const;

  // Returns way(). Short stretches add up to a sample, and only ways in `open` get a trial. A user
  // that could not change its way says which one ran instead.
  Way note(const Stretch& stretch, Ways open);

  // Ends the sample now, for a user that can tell that the way is going badly.
  Way cut_sample_short(Ways open);

  // For a reason other than speed. It ends a trial without a verdict, and measures `way` afresh.
  void settle_on(Way way);

  // They get no trial for a short while.
  void put_off(Ways ways);

 private:
  struct Record {
    uint64_t due_at = 0;      // a value of now_
    double lost_to_rate = 0;  // the incumbent's at its latest defeat; 0 if that is of no account
    unsigned defeats = 0;     // in a row
    bool was_tried = false;
  };

  bool is_due(const Record& record) const;
  void after_incumbent(double rate, Ways open);
  void after_challenger(const Stretch& sample, Ways open);
  void promote_challenger();
  void dismiss_challenger();

  uint64_t sample_ns_;
  Way incumbent_;
  Way way_;
  Stretch sample_{};  // so far
  uint64_t now_ = 0;
  double debt_ns_ = 0;
  Record records_[kMostWays];

  double rates_[3] = {};  // of the incumbent's latest samples
  unsigned samples_ = 0;  // of the incumbent, since it took over
  unsigned samples_before_trial_ = kSamplesToSettle;

  unsigned trial_samples_ = 0;
  double trial_share_ = 0;  // of the incumbent's rate
  double trial_loss_ns_ = 0;

  static constexpr unsigned kSamplesToSettle = 4;  // the first is spoilt by cold caches
};

}  // namespace libtm::core
