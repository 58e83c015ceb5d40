#include "engines/auto/chooser.hpp"

#include <algorithm>
#include <iterator>

namespace libtm::core {
namespace {

constexpr uint64_t kLongestWindowNs = 20'000'000;
constexpr uint64_t kLonelyNs = 4'000'000;  // before the direct mode
constexpr uint64_t kLonelyBesideIdleNs = 100'000'000;
constexpr unsigned kWindowsBeforeTrial = 4;  // the first is spoilt by cold caches

// The share of the incumbent's rate that a challenger needs after each window of its trial.
constexpr double kHurdles[] = {0.55, 0.95, 1.03};

constexpr double kWindowsPerLostWindow = 250;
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
  return crown(is_ordered && !needs_writes_in_place_ ? Mode::redux_ts : Mode::eager);
}

// A challenger that needs twice as long as the incumbent has lost already.
uint64_t Chooser::longest_window_ns(Mode mode) const {
  if (!is_on_trial(mode)) return kLongestWindowNs;
  return std::min(kLongestWindowNs, static_cast<uint64_t>(2 * kEnoughProgress / incumbent_rate()));
}

Mode Chooser::after(Mode mode, const Window& window) {
  if (mode == Mode::direct) return mode;
  lonely_ns_ = window.threads <= 1 ? lonely_ns_ + window.nanoseconds : 0;
  const uint64_t enough = window.has_idle_threads ? kLonelyBesideIdleNs : kLonelyNs;
  if (lonely_ns_ >= enough && !window.bars_direct) return Mode::direct;
  if (window.bars_trials || (window.progress < kEnoughProgress && !is_on_trial(mode)) ||
      !suits(mode, window.is_ordered) || !suits(phase_.incumbent, window.is_ordered)) {
    return retreat(window.is_ordered);
  }
  if (mode != phase_.incumbent && !is_on_trial(mode)) return phase_.incumbent;
  if (!is_on_trial(mode) && try_change_phase(window)) return resume(window.is_ordered);
  ++phase_.windows;
  const double rate =
      static_cast<double>(window.progress) / static_cast<double>(window.nanoseconds);
  return is_on_trial(mode) ? after_trial(mode, rate) : after_incumbent(rate, window.is_ordered);
}

// The first strange window may be a chance of sampling, or hold the end of another phase.
bool Chooser::try_change_phase(const Window& window) {
  if (phase_.sites == 0) phase_.sites = window.sites;
  const auto has_these_sites = [&](const Phase& phase) {
    return (phase.sites & window.sites) != 0;
  };
  strange_windows_ = window.sites == 0 || has_these_sites(phase_) ? 0 : strange_windows_ + 1;
  if (strange_windows_ < 2) return false;
  strange_windows_ = 0;
  Phase* const oldest = std::end(earlier_phases_) - 1;
  Phase* const found = std::find_if(earlier_phases_, oldest, has_these_sites);
  if (!has_these_sites(*found)) *found = {window.sites, 0, Mode::eager, {}};
  std::swap(phase_, *found);
  std::rotate(earlier_phases_, found, found + 1);
  return true;
}

Mode Chooser::for_company(bool is_ordered) {
  lonely_ns_ = 0;
  return resume(is_ordered);
}

Mode Chooser::resume(bool is_ordered) {
  return suits(phase_.incumbent, is_ordered) ? crown(phase_.incumbent) : retreat(is_ordered);
}

// Only a speculative mode can run ahead, so the others get a rest. It is short, since the barrier
// may stop running ahead.
Mode Chooser::for_running_ahead() {
  for (const Mode mode : {Mode::serial, Mode::lock}) {
    uint64_t& due_at = phase_.challengers[index_of(mode)].due_at;
    due_at = std::max(due_at, phase_.windows + kShortestRest);
  }
  if (!is_speculative(phase_.incumbent)) phase_.incumbent = Mode::eager;
  return for_company(false);
}

// A mode also outstays its time when the switch to the incumbent is dropped. That is no trial.
bool Chooser::is_on_trial(Mode mode) const {
  return mode != phase_.incumbent && incumbent_windows_ >= kWindowsBeforeTrial;
}

Mode Chooser::after_incumbent(double rate, bool is_ordered) {
  incumbent_rates_[incumbent_windows_++ % std::size(incumbent_rates_)] = rate;
  if (incumbent_windows_ < kWindowsBeforeTrial) return phase_.incumbent;
  for (const Mode mode : kOrderOfTrials) {
    if (is_allowed_[index_of(mode)] && mode != phase_.incumbent && suits(mode, is_ordered) &&
        phase_.challengers[index_of(mode)].due_at <= phase_.windows) {
      return mode;
    }
  }
  return phase_.incumbent;
}

// The median, so that one interrupted window lets no challenger in.
double Chooser::incumbent_rate() const {
  const auto [first, second, third] = incumbent_rates_;
  return std::clamp(third, std::min(first, second), std::max(first, second));
}

Mode Chooser::after_trial(Mode challenger, double rate) {
  const double share = rate / incumbent_rate();
  // The first window only warms the caches, so it does not count later.
  trial_share_ = trial_windows_ <= 1 ? share : (trial_share_ + share) / 2;
  Challenger& record = phase_.challengers[index_of(challenger)];
  if (trial_share_ >= kHurdles[trial_windows_++]) {
    if (trial_windows_ < std::size(kHurdles)) return challenger;
    record.losses = 0;
    // An early rematch corrects a win that was only a change in the workload.
    phase_.challengers[index_of(phase_.incumbent)].losses = 0;
    phase_.challengers[index_of(phase_.incumbent)].due_at = phase_.windows + kShortestRest;
    return crown(challenger);
  }
  const double lost_windows = std::max(0.0, 1 - trial_share_) * trial_windows_;
  const auto rest = kShortestRest + static_cast<uint64_t>(lost_windows * kWindowsPerLostWindow);
  record.due_at = phase_.windows + (rest << std::min(record.losses++, kMostDoublings));
  crown(phase_.incumbent);
  incumbent_windows_ = kWindowsBeforeTrial / 2;  // its earlier rates still count
  return phase_.incumbent;
}

Mode Chooser::crown(Mode mode) {
  phase_.incumbent = mode;
  incumbent_windows_ = 0;
  trial_windows_ = 0;
  return mode;
}

}  // namespace libtm::core
