// When a split array rests, on a simulated clock.
#include "features/splits/rests.hpp"

#include "unit.hpp"

using namespace libtm::core;

namespace {

constexpr uint64_t kMicrosecond = 1'000;

// A program whose steps each read the array once.
struct Simulation {
  // The time of the steps, over what the faster way would take.
  double run(int steps, uint64_t split_ns, uint64_t resting_ns) {
    const uint64_t start = now;
    for (int i = 0; i < steps; ++i) {
      now += is_resting ? resting_ns : split_ns;
      ++progress;
      if (!is_resting) rests.charge(charges, true);
      if (rests.is_sample_over(now)) review();
    }
    const uint64_t least_ns = split_ns < resting_ns ? split_ns : resting_ns;
    return static_cast<double>(now - start) / steps / static_cast<double>(least_ns);
  }

  void review() {
    const bool should_rest =
        rests.end_sample(now, progress, is_resting) && (is_resting || rests.was_costly(charges));
    if (should_rest == is_resting) return;
    is_resting = should_rest;
    merges += is_resting ? 1 : 0;
    const uint64_t began_at = now;
    now += is_resting ? merge_ns : 0;
    rests.note_change(began_at, now);
  }

  Rests rests;
  Charges charges;
  bool is_resting = false;
  int merges = 0;
  uint64_t merge_ns = 10 * kMicrosecond;
  uint64_t now = 1;
  uint64_t progress = 0;
};

void an_array_that_is_seldom_read_never_rests(void** /*state*/) {
  Simulation simulation;
  simulation.run(10'000, 100 * kMicrosecond, 90 * kMicrosecond);
  assert_int_equal(simulation.merges, 0);
}

void one_that_is_often_read_rests_only_if_that_is_faster(void** /*state*/) {
  assert_true(Simulation().run(200'000, 5 * kMicrosecond, kMicrosecond) < 1.06);
  assert_true(Simulation().run(20'000, 20 * kMicrosecond, 200 * kMicrosecond) < 1.06);
}

void a_long_merge_does_not_hide_the_gain_of_a_rest(void** /*state*/) {
  Simulation simulation;
  simulation.merge_ns = 5000 * kMicrosecond;
  assert_true(simulation.run(500'000, 5 * kMicrosecond, kMicrosecond) < 1.1);
}

void it_wakes_for_good_when_the_reads_become_rare(void** /*state*/) {
  Simulation simulation;
  simulation.run(100'000, 5 * kMicrosecond, kMicrosecond);
  const int merges = simulation.merges;
  assert_true(simulation.run(5000, 200 * kMicrosecond, 2000 * kMicrosecond) < 1.06);
  assert_true(simulation.merges <= merges + 1 && !simulation.is_resting);
}

}  // namespace

int main() {
  const CMUnitTest tests[] = {
      cmocka_unit_test(an_array_that_is_seldom_read_never_rests),
      cmocka_unit_test(one_that_is_often_read_rests_only_if_that_is_faster),
      cmocka_unit_test(a_long_merge_does_not_hide_the_gain_of_a_rest),
      cmocka_unit_test(it_wakes_for_good_when_the_reads_become_rare),
  };
  return cmocka_run_group_tests(tests, nullptr, nullptr);
}
