// Whether a barrier runs ahead, on a simulated clock.
#include "features/barriers/payoff.hpp"

#include "unit.hpp"

using namespace libtm::core;

namespace {

uint64_t now = 1;

// The time of the phases, over what the faster way would take.
double run(Payoff& payoff, int phases, uint64_t ahead_ns, uint64_t waiting_ns) {
  const uint64_t start = now;
  for (int i = 0; i < phases; ++i) {
    now += payoff.should_run_ahead() ? ahead_ns : waiting_ns;
    payoff.end_phase([] { return now; });
  }
  const uint64_t least_ns = ahead_ns < waiting_ns ? ahead_ns : waiting_ns;
  return static_cast<double>(now - start) / phases / static_cast<double>(least_ns);
}

void it_keeps_to_the_faster_way_and_follows_a_change(void** /*state*/) {
  Payoff payoff;
  assert_true(run(payoff, 10'000, 36'000, 20'000) < 1.05);
  assert_true(run(payoff, 10'000, 50'000, 90'000) < 1.05);
}

void phases_in_which_nothing_could_run_ahead_change_nothing(void** /*state*/) {
  Payoff payoff;
  for (int i = 0; i < 100; ++i) {
    now += 1'000'000;
    payoff.skip_phase();
    run(payoff, 4, 1000, 1000);
    assert_true(payoff.should_run_ahead());
  }
}

void a_new_barrier_runs_ahead_whatever_an_old_one_found(void** /*state*/) {
  Payoff payoff;
  run(payoff, 300, 90'000, 20'000);
  assert_false(payoff.should_run_ahead());
  payoff.reset();
  assert_true(run(payoff, 100, 20'000, 90'000) == 1);
}

}  // namespace

int main() {
  const CMUnitTest tests[] = {
      cmocka_unit_test(it_keeps_to_the_faster_way_and_follows_a_change),
      cmocka_unit_test(phases_in_which_nothing_could_run_ahead_change_nothing),
      cmocka_unit_test(a_new_barrier_runs_ahead_whatever_an_old_one_found),
  };
  return cmocka_run_group_tests(tests, nullptr, nullptr);
}
