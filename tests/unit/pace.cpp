// Which threads make the auto engine hold still, on a simulated clock.
#include "engines/auto/pace.hpp"

#include "unit.hpp"

using namespace libtm::core;

namespace {

constexpr uint64_t kMicrosecond = 1'000;
constexpr uint64_t kMillisecond = 1'000'000;

struct Simulation {
  // How many of the transactions arrive while trials are allowed.
  int run(int transactions, uint64_t gap, uint64_t of_it_inside = 0) {
    int exposed = 0;
    for (int i = 0; i < transactions; ++i) {
      if (!pace.is_busy()) pace.note_end(now + of_it_inside);
      now += gap;
      exposed += holds.bar_trials(now) ? 0 : 1;
      if (++attempts % 64 == 0 || !pace.is_busy())
        pace.sample(now, attempts, threads_per_cpu, holds);
    }
    return exposed;
  }

  Pace pace;
  Holds holds;
  uint64_t now = kMillisecond;
  uint64_t attempts = 0;
  unsigned threads_per_cpu = 1;
};

void an_occasional_thread_meets_no_trial_after_its_first_transactions(void** /*state*/) {
  for (const uint64_t gap : {50 * kMicrosecond, kMillisecond, 1000 * kMillisecond}) {
    Simulation simulation;
    simulation.threads_per_cpu = 100;
    simulation.run(3, gap);
    assert_int_equal(simulation.run(1000, gap), 0);
    assert_int_equal(simulation.holds.bar_direct(simulation.now + gap), gap >= kMillisecond);
  }
}

void neither_does_one_that_comes_in_bursts(void** /*state*/) {
  Simulation simulation;
  for (int burst = 0; burst < 100; ++burst) {
    const int exposed = simulation.run(1, 20 * kMillisecond) + simulation.run(50, 100);
    if (burst > 2) assert_int_equal(exposed, 0);
  }
}

void a_busy_thread_holds_nothing_even_if_it_is_preempted(void** /*state*/) {
  Simulation simulation;
  simulation.run(20'000, kMicrosecond);
  for (int slice = 0; slice < 10; ++slice) {
    assert_int_equal(simulation.run(1, 20 * kMillisecond) + simulation.run(4000, kMicrosecond),
                     4001);
  }
}

void nor_does_one_that_gets_a_quarter_of_a_core(void** /*state*/) {
  Simulation simulation;
  simulation.threads_per_cpu = 4;
  simulation.run(1000, 16 * kMicrosecond);
  assert_int_equal(simulation.run(1000, 16 * kMicrosecond), 1000);
}

void a_slow_thread_holds_nothing_if_its_transactions_take_all_its_time(void** /*state*/) {
  const auto exposed = [](uint64_t gap, uint64_t of_it_inside) {
    Simulation simulation;
    simulation.run(1000, gap, of_it_inside);
    return simulation.run(1000, gap, of_it_inside);
  };
  assert_int_equal(exposed(40 * kMicrosecond, 39 * kMicrosecond), 1000);
  assert_int_equal(exposed(40 * kMicrosecond, 20 * kMicrosecond), 0);
  assert_int_equal(exposed(kMillisecond, kMillisecond), 0);
}

void one_long_pause_of_a_busy_thread_is_soon_forgotten(void** /*state*/) {
  Simulation simulation;
  for (int burst = 0; burst < 3; ++burst) {
    simulation.run(1, 5000 * kMillisecond);
    assert_true(simulation.run(100'000, kMicrosecond) > 90'000);
  }
}

}  // namespace

int main() {
  const CMUnitTest tests[] = {
      cmocka_unit_test(an_occasional_thread_meets_no_trial_after_its_first_transactions),
      cmocka_unit_test(neither_does_one_that_comes_in_bursts),
      cmocka_unit_test(a_busy_thread_holds_nothing_even_if_it_is_preempted),
      cmocka_unit_test(nor_does_one_that_gets_a_quarter_of_a_core),
      cmocka_unit_test(a_slow_thread_holds_nothing_if_its_transactions_take_all_its_time),
      cmocka_unit_test(one_long_pause_of_a_busy_thread_is_soon_forgotten),
  };
  return cmocka_run_group_tests(tests, nullptr, nullptr);
}
