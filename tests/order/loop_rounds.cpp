// What is particular to a loop that runs in rounds.
#include <atomic>
#include <memory>
#include <thread>
#include <tm/tm.hpp>

#include "support/suite.h"

TEST_CASE("rounds", "rounds");

namespace {

// So few that each block is one chunk.
constexpr int64_t kChunk = 4;
constexpr int64_t kIterations = 16 * kChunk;

const std::thread::id caller = std::this_thread::get_id();
bool is_helper() { return std::this_thread::get_id() != caller; }

long cells[kIterations];
std::atomic<int> runs[kIterations];
test_flag helper_has_started, helper_has_finished, caller_has_finished;

template <class Body>
void run_on_two_threads(Body body) {
  tm_parallel_threads(2);
  libtm::parallel_for(0, kIterations, kChunk, [&](int64_t i) {
    ++runs[i];
    body(i);
  });
}

// Makes the helper run the second chunk, on the state before the first. The nap makes the caller
// patient.
void let_helper_run_ahead(int64_t i) {
  if (i == 2 * kChunk - 1) raise_flag(&helper_has_finished);
  if (i != 0) return;
  await_flag(&helper_has_finished);
  std::this_thread::sleep_for(std::chrono::milliseconds(200));
}

}  // namespace

TEST(only_the_iterations_that_depended_on_a_change_run_again) {
  run_on_two_threads([](int64_t i) {
    const int64_t source = i == kChunk + 1 ? 0 : i == kChunk + 3 ? kChunk + 1 : i;
    libtm::store(cells[i], libtm::load(cells[source]) + 1);
    let_helper_run_ahead(i);
  });
  EXPECT(cells[kChunk + 1] == 2 && cells[kChunk + 3] == 3);
  for (int64_t k = 0; k < kChunk; ++k) EXPECT_EQ(runs[kChunk + k], 1 + k % 2);
}

TEST(the_writes_before_an_outdated_read_are_taken_back) {
  run_on_two_threads([](int64_t i) {
    libtm::store(cells[i], libtm::load(cells[i]) + 1);
    if (i == kChunk) libtm::store(cells[1], libtm::load(cells[0]));
    let_helper_run_ahead(i);
  });
  EXPECT(runs[kChunk] == 2 && cells[kChunk] == 1);
}

TEST(the_caller_gets_past_a_helper_that_is_held_up_and_sees_no_later_state) {
  static std::atomic<bool> has_seen_later_state;
  run_on_two_threads([](int64_t i) {
    if (i == 0) await_flag(&helper_has_started);
    const long before = libtm::load(cells[0]);
    if (is_helper()) {
      raise_flag(&helper_has_started);
      await_flag(&caller_has_finished);
      if (libtm::load(cells[0]) != before) has_seen_later_state = true;
    }
    libtm::store(cells[0], before + 1);
    if (i == kIterations - 1) raise_flag(&caller_has_finished);
  });
  EXPECT(cells[0] == kIterations && !has_seen_later_state);
}

TEST(the_loop_does_not_return_while_a_helper_is_in_its_body) {
  static std::atomic<bool> has_left;
  run_on_two_threads([](int64_t i) {
    if (i == 0) await_flag(&helper_has_started);
    if (i == kIterations - 1) raise_flag(&caller_has_finished);
    if (!is_helper()) return;
    raise_flag(&helper_has_started);
    await_flag(&caller_has_finished);
    for (int naps = 0; naps < 50; ++naps) let_others_run();
    has_left = true;
  });
  EXPECT(has_left);
}

TEST(nothing_is_freed_while_a_helper_is_held_up) {
  static std::atomic<bool> is_freed, was_freed_too_soon;
  run_on_two_threads([](int64_t i) {
    if (i == 0) await_flag(&helper_has_started);
    if (i == kChunk && is_helper()) {
      raise_flag(&helper_has_started);
      await_flag(&caller_has_finished);
      for (int naps = 0; naps < 50; ++naps) let_others_run();
      was_freed_too_soon = is_freed.load();
    } else if (i == 2 * kChunk) {
      raise_flag(&caller_has_finished);
      TM_IRREVOCABLE();
      is_freed = true;
    }
  });
  EXPECT(is_freed && !was_freed_too_soon);
}

TEST(an_exception_or_a_restart_on_an_early_state_does_not_count) {
  run_on_two_threads([](int64_t i) {
    if (i == kChunk) raise_flag(&helper_has_finished);
    let_helper_run_ahead(i);
    if (i > 0 && libtm::load(cells[i - 1]) == 0) i % 8 == kChunk ? throw i : libtm::restart();
    libtm::store(cells[i], 1);
  });
  EXPECT(cells[kIterations - 1] == 1 && runs[kChunk] == 2);
}

TEST(values_that_die_in_an_iteration_are_destroyed_before_the_loop_returns) {
  const auto shared = std::make_shared<int>();
  run_on_two_threads([&](int64_t i) {
    if (i == kChunk) raise_flag(&helper_has_finished);
    let_helper_run_ahead(i);
    const libtm::var<std::shared_ptr<int>> local(shared);
  });
  EXPECT_EQ(shared.use_count(), 1);
}
