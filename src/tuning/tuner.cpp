#include "tuning/tuner.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace libtm::core {
namespace {

// The share of the incumbent's rate that a challenger needs after each sample of its trial.
constexpr double kHurdles[] = {0.55, 0.95, 1.03};

constexpr uint64_t kShortestRest = 12;  // samples
constexpr double kRestPerLoss = 64;
constexpr unsigned kMostDoublings = 4;

// An incumbent whose rate has changed by this factor is doing other work.
constexpr double kChangeOfPace = 1.5;

double rate_of(const Stretch& stretch) {
  return static_cast<double>(stretch.work) / static_cast<double>(stretch.ns);
}

}  // namespace

// The median, so that one interrupted sample lets no challenger in.
double Tuner::incumbent_rate() const {
  if (samples_ < std::size(rates_)) return samples_ != 0 ? rates_[samples_ - 1] : 0;
  const auto [first, second, third] = rates_;
  return std::clamp(third, std::min(first, second), std::max(first, second));
}

Way Tuner::note(const Stretch& stretch, Ways open) {
  if (stretch.way != way_ && stretch.way != incumbent_) return way_;
  if (stretch.way != sample_.way) sample_ = {stretch.way, 0, 0};
  sample_.work += stretch.work;
  sample_.ns += stretch.ns;
  return sample_.ns >= sample_ns_ ? cut_sample_short(open) : way_;
}

Way Tuner::cut_sample_short(Ways open) {
  const Stretch sample = std::exchange(sample_, {});
  if (sample.ns == 0) return way_;
  now_ += sample.ns;
  debt_ns_ = std::max(0.0, debt_ns_ - static_cast<double>(sample.ns) / kTimePerLoss);
  sample.way == incumbent_ ? after_incumbent(rate_of(sample), open)
                           : after_challenger(sample, open);
  return way_;
}

void Tuner::settle_on(Way way) {
  incumbent_ = way_ = way;
  sample_ = {};
  samples_ = 0;
  samples_before_trial_ = kSamplesToSettle;
}

void Tuner::put_off(Ways ways) {
  for (Way way = 0; way < kMostWays; ++way) {
    if ((ways & only(way)) == 0) continue;
    records_[way].due_at = std::max(records_[way].due_at, now_ + kShortestRest * sample_ns_);
    records_[way].lost_to_rate = 0;
  }
}

bool Tuner::is_due(const Record& record) const {
  if (record.was_tried && debt_ns_ > static_cast<double>(sample_ns_)) return false;
  if (record.due_at <= now_) return true;
  const double then = record.lost_to_rate;
  const double now = incumbent_rate();
  return then != 0 && std::max(then, now) > kChangeOfPace * std::min(then, now);
}

void Tuner::after_incumbent(double rate, Ways open) {
  rates_[samples_++ % std::size(rates_)] = rate;
  way_ = incumbent_;
  if (samples_before_trial_ != 0 && --samples_before_trial_ != 0) return;
  // The one that has waited longest, so that the debt starves none.
  for (Way way = 0; way < kMostWays; ++way) {
    if (way == incumbent_ || (open & only(way)) == 0 || !is_due(records_[way])) continue;
    if (!is_on_trial() || records_[way].due_at < records_[way_].due_at) way_ = way;
  }
  trial_samples_ = 0;
  trial_loss_ns_ = 0;
}

void Tuner::after_challenger(const Stretch& sample, Ways open) {
  // Any work at all beats an incumbent that does none.
  const double rate = incumbent_rate();
  const double share = rate != 0 ? rate_of(sample) / rate : static_cast<double>(2 * sample.work);
  const double loss_ns = std::max(0.0, 1 - share) * static_cast<double>(sample.ns);
  records_[way_].was_tried = true;
  trial_loss_ns_ += loss_ns;
  debt_ns_ += loss_ns;
  // The first sample only warms the caches, so it does not count later.
  trial_share_ = trial_samples_ <= 1 ? share : (trial_share_ + share) / 2;
  if (trial_share_ < kHurdles[trial_samples_++] || (open & only(way_)) == 0)
    return dismiss_challenger();
  if (trial_samples_ == std::size(kHurdles)) promote_challenger();
}

// An early rematch corrects a win that was only a change in the work.
void Tuner::promote_challenger() {
  records_[incumbent_] = {.due_at = now_ + kShortestRest * sample_ns_, .was_tried = true};
  records_[way_].defeats = 0;
  settle_on(way_);
}

void Tuner::dismiss_challenger() {
  Record& record = records_[way_];
  const uint64_t rest =
      kShortestRest * sample_ns_ + static_cast<uint64_t>(kRestPerLoss * trial_loss_ns_);
  record.due_at = now_ + (rest << std::min(record.defeats++, kMostDoublings));
  record.lost_to_rate = incumbent_rate();
  way_ = incumbent_;
  samples_before_trial_ = kSamplesToSettle / 2;  // its earlier samples still count
}

}  // namespace libtm::core
