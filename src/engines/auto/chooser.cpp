#include "engines/auto/chooser.hpp"

#include <algorithm>
#include <iterator>

namespace libtm::core {
namespace {

constexpr uint64_t kLongestIntervalNs = 20'000'000;
constexpr uint64_t kOneThreadNs = 4'000'000;  // before the direct mode
constexpr uint64_t kOneThreadBesideIdleNs = 100'000'000;

}  // namespace

// Ordered commits are serial anyway, which the engines with one writer are built around; and a
// lease would change hands at each.
bool Chooser::suits(Mode mode, bool is_ordered) const {
  const bool is_in_place = writes_in_place(mode) || can_write_in_place_[index_of(mode)];
  if (needs_writes_in_place_) return is_ordered ? mode == Mode::eager : is_in_place;
  return !is_ordered || mode == Mode::norec || mode == Mode::redux_ts;
}

Ways Chooser::open_ways(bool is_ordered) const {
  Ways open = 0;
  for (const Mode mode : kOrderOfTrials) {
    if (is_allowed_[index_of(mode)] && suits(mode, is_ordered)) open |= only(way_of(mode));
  }
  return open;
}

Mode Chooser::retreat(bool is_ordered) {
  return make_incumbent(is_ordered && !needs_writes_in_place_ ? Mode::redux_ts : Mode::eager);
}

// A challenger that needs twice as long as the incumbent has lost already.
uint64_t Chooser::longest_interval_ns(Mode mode) const {
  if (!is_on_trial(mode)) return kLongestIntervalNs;
  return std::min(kLongestIntervalNs,
                  static_cast<uint64_t>(2 * kEnoughProgress / region_.tuner.incumbent_rate()));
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
      !suits(mode, interval.is_ordered) || !suits(incumbent(), interval.is_ordered)) {
    return retreat(interval.is_ordered);
  }
  if (mode != incumbent() && !is_on_trial(mode)) return incumbent();
  if (try_change_region(interval)) return resume(interval.is_ordered);
  if (unfamiliar_intervals_ != 0) return mode;  // it would mislead this region's tuner
  const Stretch stretch{way_of(mode), interval.progress, interval.nanoseconds};
  return kOrderOfTrials[region_.tuner.note(stretch, open_ways(interval.is_ordered))];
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
  if (!has_these_sites(*found)) *found = {.sites = interval.sites};
  std::swap(region_, *found);
  std::rotate(earlier_regions_, found, found + 1);
  return true;
}

Mode Chooser::for_second_thread(bool is_ordered) {
  one_thread_ns_ = 0;
  return resume(is_ordered);
}

Mode Chooser::resume(bool is_ordered) {
  return suits(incumbent(), is_ordered) ? make_incumbent(incumbent()) : retreat(is_ordered);
}

// A mode also outstays its time when the switch to the incumbent is dropped. That is no trial.
bool Chooser::is_on_trial(Mode mode) const {
  return region_.tuner.is_on_trial() && region_.tuner.way() == way_of(mode);
}

Mode Chooser::make_incumbent(Mode mode) {
  region_.tuner.settle_on(way_of(mode));
  return mode;
}

}  // namespace libtm::core
