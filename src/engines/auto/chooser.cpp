#include "engines/auto/chooser.hpp"

#include <algorithm>

namespace libtm::core {
namespace {

constexpr unsigned kLonelyWindowsBeforeDirect = 4;
constexpr unsigned kWindowsBeforeTrial = 3;  // the first is spoilt by cold caches
constexpr unsigned kWindowsOfTrial = 3;
constexpr double kHopeless = 0.7;  // a first window below this share of the incumbent's rate
constexpr double kClearWin = 1.04;
constexpr double kWindowsPerLostWindow = 150;
constexpr unsigned kShortestRest = 12;
constexpr unsigned kMostDoublings = 3;

// Ordered commits are serial anyway, which the engines with one writer are built around; and a
// lease would change hands at each.
bool suits(Mode mode, bool is_ordered) {
  return mode == Mode::norec || (mode == Mode::redux_ts) == is_ordered;
}

// Never much worse than any other.
Mode safe_mode(bool is_ordered) { return is_ordered ? Mode::redux_ts : Mode::eager; }

}  // namespace

Mode Chooser::after(Mode mode, const Window& window) {
  if (mode == Mode::direct) return mode;
  lonely_windows_ = window.threads <= 1 ? lonely_windows_ + 1 : 0;
  if (lonely_windows_ >= kLonelyWindowsBeforeDirect) return Mode::direct;
  if (window.progress < kEnoughProgress || !suits(mode, window.is_ordered) ||
      !suits(incumbent_, window.is_ordered)) {
    return crown(safe_mode(window.is_ordered));
  }
  ++windows_;
  const double rate =
      static_cast<double>(window.progress) / static_cast<double>(window.nanoseconds);
  return mode == incumbent_ ? after_incumbent(rate, window.is_ordered) : after_trial(mode, rate);
}

Mode Chooser::for_company(bool is_ordered) {
  lonely_windows_ = 0;
  return crown(suits(incumbent_, is_ordered) ? incumbent_ : safe_mode(is_ordered));
}

// Only a speculative mode can run ahead, so the others get a long rest.
Mode Chooser::for_running_ahead() {
  constexpr uint64_t kRest = 1000;
  for (const Mode mode : {Mode::serial, Mode::lock}) {
    challengers_[index_of(mode)].due_at = windows_ + kRest;
  }
  if (!is_speculative(incumbent_)) incumbent_ = Mode::eager;
  return for_company(false);
}

Mode Chooser::after_incumbent(double rate, bool is_ordered) {
  incumbent_rate_ = ++incumbent_windows_ <= 2 ? rate : (incumbent_rate_ + rate) / 2;
  if (incumbent_windows_ < kWindowsBeforeTrial) return incumbent_;
  for (size_t i = 0; i < kModes; ++i) {
    const Challenger& challenger = challengers_[i];
    if (challenger.is_allowed && i != index_of(incumbent_) &&
        suits(static_cast<Mode>(i), is_ordered) && challenger.due_at <= windows_) {
      return static_cast<Mode>(i);
    }
  }
  return incumbent_;
}

Mode Chooser::after_trial(Mode challenger, double rate) {
  const double share = rate / incumbent_rate_;
  Challenger& record = challengers_[index_of(challenger)];
  if (share >= (++trial_windows_ == 1 ? kHopeless : kClearWin)) {
    if (trial_windows_ < kWindowsOfTrial) return challenger;
    record.losses = 0;
    // An early rematch corrects a win that was only a change in the workload.
    challengers_[index_of(incumbent_)].losses = 0;
    challengers_[index_of(incumbent_)].due_at = windows_ + kShortestRest / 2;
    return crown(challenger);
  }
  const double lost_windows = std::max(0.0, 1 - share) * trial_windows_;
  const auto rest = kShortestRest + static_cast<uint64_t>(lost_windows * kWindowsPerLostWindow);
  record.due_at = windows_ + (rest << std::min(record.losses++, kMostDoublings));
  return crown(incumbent_);
}

Mode Chooser::crown(Mode mode) {
  incumbent_ = mode;
  incumbent_windows_ = 0;
  trial_windows_ = 0;
  return mode;
}

}  // namespace libtm::core
