#include "engines/auto/chooser.hpp"

#include <algorithm>
#include <iterator>

namespace libtm::core {
namespace {

constexpr uint64_t kLongestIntervalNs = 20'000'000;
constexpr uint64_t kOneThreadNs = 4'000'000;  // before the direct mode
constexpr uint64_t kOneThreadBesideIdleNs = 100'000'000;
constexpr unsigned kIntervalsBeforeTrial = 4;  // the first is spoilt by cold caches

// The share of the incumbent's rate that a challenger needs after each interval of its trial.
constexpr double kHurdles[] = {0.55, 0.95, 1.03};

constexpr double kIntervalsPerLostInterval = 250;
constexpr unsigned kShortestRest = 12;
constexpr unsigned kMostDoublings = 3;

// Those that gain most where they win come first.
constexpr Mode kOrderOfTrials[] = {Mode::hardware, Mode::norec,    Mode::serial,
                                   Mode::eager,    Mode::redux_ts, Mode::lock};

}  // namespace

// Ordered commits are serial anyway, which the engines with one writer are built around; and a
// lease would change hands at each.
bool Chooser::suits(Mode mode, bool is_ordered) const {
  const bool is_in_place = writes_in_place(mode) || can_write_in_place_[index_of(mode)];
  if (needs_writes_in_place_) return is_ordered ? mode == Mode::eager : is_in_place;
  return !is_ordered || mode == Mode::norec || mode == Mode::redux_ts;
}

Mode Chooser::retreat(bool is_ordered) {
  return make_incumbent(is_ordered && !needs_writes_in_place_ ? Mode::redux_ts : Mode::eager);
}

// A challenger that needs twice as long as the incumbent has lost already.
uint64_t Chooser::longest_interval_ns(Mode mode) const {
  if (!is_on_trial(mode)) return kLongestIntervalNs;
  return std::min(kLongestIntervalNs,
                  static_cast<uint64_t>(2 * kEnoughProgress / incumbent_rate()));
}

Mode Chooser::after(Mode mode, const Interval& interval) {
  if (mode == Mode::direct) return mode;
  one_thread_ns_ = interval.threads <= 1 ? one_thread_ns_ + interval.nanoseconds : 0;
  const uint64_t enough = interval.has_idle_threads ? kOneThreadBesideIdleNs : kOneThreadNs;
  if (one_thread_ns_ >= enough && !interval.bars_direct) return Mode::direct;
  // A lock lets such transactions take turns far more cheaply than closing the gate for each.
  if (!has_holder(mode)) {
    is_exclusion_needed_.store(2 * interval.exclusive > interval.progress && !interval.is_ordered);
    const bool is_free_to_go = is_speculative(mode) && !is_on_trial(mode);
    if (finds_exclusion_needed() && (is_free_to_go || interval.bars_trials))
      return make_incumbent(Mode::lock);
  }
  if (interval.bars_trials || (interval.progress < kEnoughProgress && !is_on_trial(mode)) ||
      !suits(mode, interval.is_ordered) || !suits(region_.incumbent, interval.is_ordered)) {
    return retreat(interval.is_ordered);
  }
  if (mode != region_.incumbent && !is_on_trial(mode)) return region_.incumbent;
  if (!is_on_trial(mode) && try_change_region(interval)) return resume(interval.is_ordered);
  ++region_.intervals;
  const double rate =
      static_cast<double>(interval.progress) / static_cast<double>(interval.nanoseconds);
  return is_on_trial(mode) ? after_trial(mode, rate) : after_incumbent(rate, interval.is_ordered);
}

// The first unfamiliar interval may be a chance of sampling, or hold the end of another region.
bool Chooser::try_change_region(const Interval& interval) {
  if (region_.sites == 0) region_.sites = interval.sites;
  const auto has_these_sites = [&](const Region& region) {
    return (region.sites & interval.sites) != 0;
  };
  unfamiliar_intervals_ =
      interval.sites == 0 || has_these_sites(region_) ? 0 : unfamiliar_intervals_ + 1;
  if (unfamiliar_intervals_ < 2) return false;
  unfamiliar_intervals_ = 0;
  Region* const oldest = std::end(earlier_regions_) - 1;
  Region* const found = std::find_if(earlier_regions_, oldest, has_these_sites);
  if (!has_these_sites(*found)) *found = {interval.sites, 0, Mode::eager, {}};
  std::swap(region_, *found);
  std::rotate(earlier_regions_, found, found + 1);
  return true;
}

Mode Chooser::for_second_thread(bool is_ordered) {
  one_thread_ns_ = 0;
  return resume(is_ordered);
}

Mode Chooser::resume(bool is_ordered) {
  return suits(region_.incumbent, is_ordered) ? make_incumbent(region_.incumbent)
                                              : retreat(is_ordered);
}

// Only a speculative mode can run ahead, so the others get a rest. It is short, since the barrier
// may stop running ahead.
Mode Chooser::for_running_ahead() {
  for (const Mode mode : {Mode::serial, Mode::lock}) {
    uint64_t& due_at = region_.challengers[index_of(mode)].due_at;
    due_at = std::max(due_at, region_.intervals + kShortestRest);
  }
  if (!is_speculative(region_.incumbent)) region_.incumbent = Mode::eager;
  return for_second_thread(false);
}

// A mode also outstays its time when the switch to the incumbent is dropped. That is no trial.
bool Chooser::is_on_trial(Mode mode) const {
  return mode != region_.incumbent && incumbent_intervals_ >= kIntervalsBeforeTrial;
}

Mode Chooser::after_incumbent(double rate, bool is_ordered) {
  incumbent_rates_[incumbent_intervals_++ % std::size(incumbent_rates_)] = rate;
  if (incumbent_intervals_ < kIntervalsBeforeTrial) return region_.incumbent;
  for (const Mode mode : kOrderOfTrials) {
    if (is_allowed_[index_of(mode)] && mode != region_.incumbent && suits(mode, is_ordered) &&
        region_.challengers[index_of(mode)].due_at <= region_.intervals) {
      return mode;
    }
  }
  return region_.incumbent;
}

// The median, so that one interrupted interval lets no challenger in.
double Chooser::incumbent_rate() const {
  const auto [first, second, third] = incumbent_rates_;
  return std::clamp(third, std::min(first, second), std::max(first, second));
}

Mode Chooser::after_trial(Mode challenger, double rate) {
  const double share = rate / incumbent_rate();
  // The first interval only warms the caches, so it does not count later.
  trial_share_ = trial_intervals_ <= 1 ? share : (trial_share_ + share) / 2;
  Challenger& record = region_.challengers[index_of(challenger)];
  if (trial_share_ >= kHurdles[trial_intervals_++]) {
    if (trial_intervals_ < std::size(kHurdles)) return challenger;
    record.losses = 0;
    // An early rematch corrects a win that was only a change in the workload.
    region_.challengers[index_of(region_.incumbent)].losses = 0;
    region_.challengers[index_of(region_.incumbent)].due_at = region_.intervals + kShortestRest;
    return make_incumbent(challenger);
  }
  const double lost_intervals = std::max(0.0, 1 - trial_share_) * trial_intervals_;
  const auto rest =
      kShortestRest + static_cast<uint64_t>(lost_intervals * kIntervalsPerLostInterval);
  record.due_at = region_.intervals + (rest << std::min(record.losses++, kMostDoublings));
  make_incumbent(region_.incumbent);
  incumbent_intervals_ = kIntervalsBeforeTrial / 2;  // its earlier rates still count
  return region_.incumbent;
}

Mode Chooser::make_incumbent(Mode mode) {
  region_.incumbent = mode;
  incumbent_intervals_ = 0;
  trial_intervals_ = 0;
  return mode;
}

}  // namespace libtm::core
