// The tuner, on a simulated clock.
#include "tuning/tuner.hpp"

#include <algorithm>
#include <array>

#include "platform/random.hpp"
#include "unit.hpp"

using namespace libtm::core;

namespace {

constexpr uint64_t kSampleNs = 1000;

// The work that each way does in a sample's time. A way with 0 is not open.
using Rates = std::array<uint64_t, Tuner::kMostWays>;

Ways open_among(const Rates& rates) {
  Ways open = 0;
  for (Way way = 0; way < rates.size(); ++way) open |= rates[way] != 0 ? only(way) : 0;
  return open;
}

// The work done in that many samples, as a share of what the best way would do.
double run(Tuner& tuner, unsigned samples, const Rates& rates) {
  uint64_t work = 0;
  for (unsigned i = 0; i < samples; ++i) {
    work += rates[tuner.way()];
    tuner.note({tuner.way(), rates[tuner.way()], kSampleNs}, open_among(rates));
  }
  return static_cast<double>(work) / samples / static_cast<double>(std::ranges::max(rates));
}

void the_best_way_is_found_soon_wherever_it_is(void** /*state*/) {
  for (Way best = 0; best < Tuner::kMostWays; ++best) {
    Rates rates{500, 100, 900, 10, 700, 300, 800, 600};
    rates[best] = 1000;
    Tuner tuner(0, kSampleNs);
    run(tuner, 60, rates);
    assert_int_equal(tuner.incumbent(), best);
    assert_true(run(tuner, 5000, rates) > 0.98);
  }
}

void trials_of_a_steady_loser_get_rarer(void** /*state*/) {
  for (const uint64_t rate : {1, 500, 900, 1020}) {
    Tuner tuner(0, kSampleNs);
    run(tuner, 1000, {1000, rate});
    assert_true(run(tuner, 10'000, {1000, rate}) * std::max<double>(rate, 1000) > 998);
    assert_int_equal(tuner.incumbent(), 0);
  }
}

// Each change of pace makes all seven losers due again.
void trials_lose_no_more_than_the_bound(void** /*state*/) {
  constexpr unsigned kSamples = 20'000;
  for (const uint64_t overrun : {1, 20}) {
    Tuner tuner(0, kSampleNs);
    uint64_t lost_ns = 0;
    uint64_t all_ns = 0;
    for (unsigned i = 0; i < kSamples; ++i) {
      const bool is_trial = tuner.is_on_trial();
      const Stretch stretch = is_trial ? Stretch{tuner.way(), 0, overrun * kSampleNs}
                                       : Stretch{0, uint64_t{1000} << i / 8 % 8, kSampleNs};
      lost_ns += is_trial ? stretch.ns : 0;
      all_ns += stretch.ns;
      tuner.note(stretch, ~Ways{0});
    }
    assert_in_range(lost_ns, all_ns / Tuner::kTimePerLoss / 2,
                    all_ns / Tuner::kTimePerLoss + (Tuner::kMostWays + 2) * overrun * kSampleNs);
  }
}

void a_change_of_pace_ends_a_rest(void** /*state*/) {
  Tuner tuner(0, kSampleNs);
  run(tuner, 3000, {1000, 100});
  run(tuner, 10, {100, 180});
  assert_int_equal(tuner.incumbent(), 1);
}

void a_loser_that_has_improved_is_found_in_the_end(void** /*state*/) {
  Tuner tuner(0, kSampleNs);
  run(tuner, 3000, {1000, 1});
  run(tuner, 1300, {1000, 2000});
  assert_int_equal(tuner.incumbent(), 1);
}

void a_win_by_chance_is_soon_corrected(void** /*state*/) {
  Tuner tuner(0, kSampleNs);
  run(tuner, 4, {1000, 1});
  run(tuner, 3, {1000, 2000});
  assert_int_equal(tuner.incumbent(), 1);
  run(tuner, 16, {1000, 800});
  assert_int_equal(tuner.incumbent(), 0);
}

void noise_costs_little(void** /*state*/) {
  Tuner tuner(1, kSampleNs);
  Random random;
  unsigned on_best = 0;
  for (unsigned i = 0; i < 20'000; ++i) {
    const uint64_t work = (tuner.way() == 0 ? 10 : 7) * (80 + random.below(40));
    const uint64_t preempted_ns = random.below(50) == 0 ? 4 * kSampleNs : 0;
    on_best += tuner.way() == 0 ? 1 : 0;
    tuner.note({tuner.way(), work, kSampleNs + preempted_ns}, 0b111);
  }
  assert_true(on_best > 19'400);
}

void short_stretches_add_up_to_a_sample(void** /*state*/) {
  Tuner tuner(0, kSampleNs);
  for (int i = 0; i < 9; ++i) tuner.note({0, 50, 100}, 0b11);
  assert_int_equal(tuner.left_ns(), 100);
  assert_true(tuner.incumbent_rate() == 0);
  tuner.note({0, 50, 100}, 0b11);
  assert_int_equal(tuner.left_ns(), kSampleNs);
  assert_true(tuner.incumbent_rate() == 0.5);
}

void a_trial_can_be_cut_short(void** /*state*/) {
  Tuner tuner(0, kSampleNs);
  run(tuner, 4, {1000, 1});
  assert_int_equal(tuner.note({1, 1, 100}, 0b11), 1);
  assert_int_equal(tuner.cut_sample_short(0b11), 0);
}

void a_way_that_did_not_run_is_not_judged(void** /*state*/) {
  Tuner tuner(0, kSampleNs);
  run(tuner, 4, {1000, 1});
  assert_int_equal(tuner.note({0, 1000, kSampleNs}, 0b11), 1);
  assert_int_equal(tuner.note({2, 1, kSampleNs}, 0b11), 1);
  run(tuner, 3, {1000, 2000});
  assert_int_equal(tuner.incumbent(), 1);
}

void only_open_ways_that_are_not_put_off_get_a_trial(void** /*state*/) {
  Tuner tuner(0, kSampleNs);
  for (int i = 0; i < 100; ++i) {
    tuner.put_off(only(1));
    assert_int_equal(tuner.note({0, 1000, kSampleNs}, 0b011), 0);
  }
  assert_int_equal(tuner.note({0, 1000, kSampleNs}, 0b111), 2);
  assert_int_equal(tuner.note({2, 5000, kSampleNs}, 0b011), 0);
}

void an_incumbent_that_does_nothing_is_replaced(void** /*state*/) {
  Tuner tuner(0, kSampleNs);
  for (int i = 0; i < 7; ++i) tuner.note({tuner.way(), tuner.way(), kSampleNs}, 0b11);
  assert_int_equal(tuner.incumbent(), 1);
}

}  // namespace

int main() {
  const CMUnitTest tests[] = {
      cmocka_unit_test(the_best_way_is_found_soon_wherever_it_is),
      cmocka_unit_test(trials_of_a_steady_loser_get_rarer),
      cmocka_unit_test(trials_lose_no_more_than_the_bound),
      cmocka_unit_test(a_change_of_pace_ends_a_rest),
      cmocka_unit_test(a_loser_that_has_improved_is_found_in_the_end),
      cmocka_unit_test(a_win_by_chance_is_soon_corrected),
      cmocka_unit_test(noise_costs_little),
      cmocka_unit_test(short_stretches_add_up_to_a_sample),
      cmocka_unit_test(a_trial_can_be_cut_short),
      cmocka_unit_test(a_way_that_did_not_run_is_not_judged),
      cmocka_unit_test(only_open_ways_that_are_not_put_off_get_a_trial),
      cmocka_unit_test(an_incumbent_that_does_nothing_is_replaced),
  };
  return cmocka_run_group_tests(tests, nullptr, nullptr);
}
