// PCT (Burckhardt, Kothari, Musuvathi and Nagarakatte, ASPLOS 2010): the thread of the highest
// priority runs, and drops to the lowest at a few random steps. One seed in four takes a random
// walk instead, for the bugs that need many switches.
#include <algorithm>

#include "platform/random.hpp"
#include "strategy.hpp"

namespace explorer {
namespace {

using libtm::core::Random;

class Randomized final : public Strategy {
 public:
  Randomized(uint64_t first_seed, uint64_t count, uint64_t steps)
      : seed_(first_seed - 1), left_(count), steps_(steps + steps / 4 + 1) {}

  bool next_schedule() override {
    if (left_-- == 0) return false;
    random_ = Random(++seed_);
    step_ = 0;
    lowest_ = 0;
    for (int64_t& priority : priorities_) priority = static_cast<int64_t>(random_.next() >> 1);
    const size_t changes = 1 + random_.below(kMostChanges);
    for (size_t i = 0; i < kMostChanges; ++i) {
      changes_[i] = i < changes ? 1 + random_.below(steps_) : 0;
    }
    switch_one_in_ = random_.below(4) == 0 ? 4 << random_.below(4) : 0;
    stale_one_in_ = 2 << random_.below(3);
    return true;
  }

  unsigned choose(const Choice& choice) override {
    if (choice.kind == Choice::Kind::stale) {
      return one_in(stale_one_in_) ? 1 + random_.below(choice.options - 1) : 0;
    }
    if (switch_one_in_ != 0) {
      const bool stays = choice.kind == Choice::Kind::preempt && !one_in(switch_one_in_);
      return stays ? 0 : random_.below(choice.options);
    }
    const bool is_change = std::count(changes_, changes_ + kMostChanges, ++step_) != 0;
    if (is_change || choice.kind == Choice::Kind::yield) priorities_[choice.thread] = --lowest_;
    const auto is_lower = [&](int a, int b) { return priorities_[a] < priorities_[b]; };
    return std::max_element(choice.threads, choice.threads + choice.options, is_lower) -
           choice.threads;
  }

  std::string token() const override { return std::to_string(seed_); }
  std::optional<uint64_t> seed() const override { return seed_; }

 private:
  static constexpr size_t kMostChanges = 6;

  bool one_in(uint64_t power_of_two) { return (random_.next() & (power_of_two - 1)) == 0; }

  uint64_t seed_;
  uint64_t left_;
  uint64_t steps_;
  Random random_;
  uint64_t step_ = 0;
  int64_t priorities_[kMaxThreads] = {};
  int64_t lowest_ = 0;
  uint64_t changes_[kMostChanges] = {};
  uint64_t switch_one_in_ = 0;
  uint64_t stale_one_in_ = 0;
};

}  // namespace

std::unique_ptr<Strategy> randomized(uint64_t first_seed, uint64_t count, uint64_t steps) {
  return std::make_unique<Randomized>(first_seed, count, steps);
}

}  // namespace explorer
