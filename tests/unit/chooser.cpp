// The auto engine's policy, against simulated workloads.
#include "engines/auto/chooser.hpp"

#include "unit.hpp"

using namespace libtm::core;

namespace {

constexpr uint64_t kMillisecond = 1'000'000;

struct Simulation {
  Simulation() {
    chooser.allow(Mode::serial);
    chooser.allow(Mode::eager);
  }

  // The progress over `intervals` intervals, as a share of what the better mode would make.
  double run(int intervals, uint64_t serial_rate, uint64_t eager_rate) {
    double total = 0;
    for (int i = 0; i < intervals; ++i) {
      assert_true(mode == Mode::serial || mode == Mode::eager);
      const uint64_t progress = mode == Mode::serial ? serial_rate : eager_rate;
      total += static_cast<double>(progress);
      mode = chooser.after(mode, {kMillisecond, progress, 2, false, false, false, false, sites});
    }
    return total / intervals /
           static_cast<double>(serial_rate > eager_rate ? serial_rate : eager_rate);
  }

  Chooser chooser;
  Mode mode = Mode::eager;
  uint64_t sites = 0;
};

void trials_of_a_loser_cost_little(void** /*state*/) {
  for (const uint64_t serial_rate : {200, 1000, 1900}) {
    assert_true(Simulation().run(1000, serial_rate, 2000) > 0.99);
  }
}

void serial_takes_over_when_speculation_loses(void** /*state*/) {
  assert_true(Simulation().run(1000, 2000, 1000) > 0.98);
}

void a_change_of_workload_is_followed(void** /*state*/) {
  Simulation simulation;
  simulation.run(2000, 2000, 1000);
  assert_true(simulation.run(5000, 1000, 2000) > 0.9);
}

void a_region_that_comes_back_finds_its_mode(void** /*state*/) {
  Simulation simulation;
  for (int lap = 0; lap < 20; ++lap) {
    simulation.sites = 0b0011;
    assert_true(simulation.run(100, 2000, 500) > 0.93);
    simulation.sites = 0b0110;  // an interval with the end of one and the start of the other
    simulation.run(1, 1000, 1000);
    simulation.sites = 0b1100;
    assert_true(simulation.run(100, 500, 2000) > 0.93);
  }
}

void more_regions_than_it_remembers_are_each_learnt_again(void** /*state*/) {
  Simulation simulation;
  for (int region = 0; region < 50; ++region) {
    simulation.sites = uint64_t{1} << region % 10;
    const bool is_odd = region % 2 != 0;
    assert_true(simulation.run(100, is_odd ? 2000 : 500, is_odd ? 500 : 2000) > 0.93);
  }
}

void polling_is_not_progress(void** /*state*/) {
  Simulation simulation;
  simulation.run(100, 2000, 1000);
  assert_true(simulation.chooser.after(Mode::serial, {20 * kMillisecond, 2, 2, false}) ==
              Mode::eager);
}

void one_bad_interval_lets_no_loser_in(void** /*state*/) {
  Simulation simulation;
  simulation.run(3, 1500, 2000);
  simulation.run(1, 1500, 200);
  assert_true(simulation.mode == Mode::serial);
  simulation.run(3, 1500, 2000);
  assert_true(simulation.mode == Mode::eager);
}

void a_winner_may_start_with_cold_caches(void** /*state*/) {
  Simulation simulation;
  simulation.run(4, 0, 2000);
  simulation.run(1, 1200, 2000);
  assert_true(simulation.run(10, 2200, 2000) == 1);
}

void a_trial_without_progress_ends_soon_and_keeps_the_incumbent(void** /*state*/) {
  Simulation simulation;
  simulation.run(4, 0, 2000);
  simulation.run(3, 4000, 2000);
  while (simulation.mode == Mode::serial) simulation.run(1, 4000, 2000);
  assert_true(simulation.chooser.longest_interval_ns(Mode::eager) < kMillisecond);
  assert_true(simulation.chooser.longest_interval_ns(Mode::serial) == 20 * kMillisecond);
  assert_true(simulation.chooser.after(Mode::eager, {kMillisecond, 0, 2, false}) == Mode::serial);
}

void a_dropped_switch_is_asked_for_again(void** /*state*/) {
  Simulation simulation;
  simulation.run(4, 0, 2000);
  simulation.run(1, 500, 2000);
  for (int i = 0; i < 5; ++i) {
    assert_true(simulation.chooser.after(Mode::serial, {kMillisecond, 9000, 2, false}) ==
                Mode::eager);
  }
}

void a_need_for_writes_in_place_bars_only_hardware_that_cannot_give_them(void** /*state*/) {
  for (const bool can : {false, true}) {
    Chooser chooser;
    chooser.allow(Mode::eager);
    chooser.allow(Mode::hardware, can);
    chooser.keep_writes_in_place();
    Mode mode = Mode::eager;
    for (int i = 0; i < 12; ++i) {
      mode = chooser.after(mode, {kMillisecond, mode == Mode::hardware ? 2000U : 1000U, 2, false});
    }
    assert_true(mode == (can ? Mode::hardware : Mode::eager));
  }
}

void a_thread_left_alone_runs_directly(void** /*state*/) {
  Chooser chooser;
  const Interval alone{kMillisecond, 1000, 1, false};
  for (int i = 0; i < 3; ++i) assert_true(chooser.after(Mode::eager, alone) == Mode::eager);
  assert_true(chooser.after(Mode::eager, alone) == Mode::direct);
  assert_true(chooser.for_second_thread(false) == Mode::eager);
}

void ordered_transactions_get_the_better_engine_with_one_writer(void** /*state*/) {
  Simulation simulation;
  simulation.run(100, 2000, 1000);
  simulation.chooser.allow(Mode::redux_ts);
  simulation.chooser.allow(Mode::norec);
  int on_norec = 0;
  for (int i = 0; i < 1000; ++i) {
    const uint64_t progress = simulation.mode == Mode::norec ? 1500 : 1000;
    simulation.mode = simulation.chooser.after(simulation.mode, {kMillisecond, progress, 2, true});
    assert_true(simulation.mode == Mode::redux_ts || simulation.mode == Mode::norec);
    on_norec += simulation.mode == Mode::norec ? 1 : 0;
  }
  assert_true(on_norec > 950);
}

void transactions_that_mostly_run_alone_go_to_the_lock_mode(void** /*state*/) {
  Interval interval{kMillisecond, 1000, 2, false};
  interval.exclusive = 400;
  assert_true(Simulation().chooser.after(Mode::eager, interval) == Mode::eager);
  interval.exclusive = 600;
  assert_true(Simulation().chooser.after(Mode::eager, interval) == Mode::lock);
  interval.bars_trials = true;
  Simulation barred;
  assert_true(barred.chooser.after(Mode::eager, interval) == Mode::lock);
  assert_true(barred.chooser.after(Mode::lock, interval) == Mode::lock);
  interval.exclusive = 0;
  assert_true(barred.chooser.after(Mode::lock, interval) == Mode::eager);
}

}  // namespace

int main() {
  const CMUnitTest tests[] = {
      cmocka_unit_test(trials_of_a_loser_cost_little),
      cmocka_unit_test(serial_takes_over_when_speculation_loses),
      cmocka_unit_test(a_change_of_workload_is_followed),
      cmocka_unit_test(a_region_that_comes_back_finds_its_mode),
      cmocka_unit_test(more_regions_than_it_remembers_are_each_learnt_again),
      cmocka_unit_test(transactions_that_mostly_run_alone_go_to_the_lock_mode),
      cmocka_unit_test(polling_is_not_progress),
      cmocka_unit_test(one_bad_interval_lets_no_loser_in),
      cmocka_unit_test(a_winner_may_start_with_cold_caches),
      cmocka_unit_test(a_trial_without_progress_ends_soon_and_keeps_the_incumbent),
      cmocka_unit_test(a_dropped_switch_is_asked_for_again),
      cmocka_unit_test(a_need_for_writes_in_place_bars_only_hardware_that_cannot_give_them),
      cmocka_unit_test(a_thread_left_alone_runs_directly),
      cmocka_unit_test(ordered_transactions_get_the_better_engine_with_one_writer),
  };
  return cmocka_run_group_tests(tests, nullptr, nullptr);
}
