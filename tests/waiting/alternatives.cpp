// libtm::retry, retry_until and or_else.
#include <chrono>
#include <optional>
#include <thread>

#include "cpp/helpers.hpp"
#include "support/sleepers.h"

using libtm::atomically;
using libtm::or_else;
using libtm::var;

TEST_CASE("alternatives", "cpp");

namespace {

var<long> left, right, tries;

long take(var<long>& from, long name) {
  const Counted local;
  tries += 1;
  from = from - 1;
  if (from < 0) libtm::retry();
  return name;
}

long take_left() { return take(left, 1); }
long take_right() { return take(right, 2); }

}  // namespace

TEST(the_first_that_finishes_counts_and_the_others_are_undone) {
  left = 1;
  right = 1;
  EXPECT_EQ(or_else(take_left, take_right), 1);
  EXPECT_EQ(or_else(take_left, take_right), 2);
  EXPECT(left == 0 && right == 0 && tries == 2);
  EXPECT_EQ(Counted::alive, 0);
}

LOOP_TEST(if_all_retry_a_change_for_any_wakes, 2) {
  std::thread giver([&] {
    await_sleeps(1);
    (_i == 0 ? left : right) += 1;
  });
  EXPECT_EQ(or_else(take_left, take_right), 1 + _i);
  giver.join();
  EXPECT_EQ(tries, 1);
  EXPECT_EQ(Counted::alive, 0);
}

TEST(alternatives_nest_and_the_transaction_around_them_goes_on) {
  atomically([] {
    tries = 10;
    EXPECT_EQ(or_else([] { return or_else(take_left, take_right); }, [] { libtm::retry(); },
                      [] { return 3; }),
              3);
    right = 1;
    EXPECT_EQ(or_else([] { return atomically(take_left); }, take_right), 2);
  });
  EXPECT_EQ(tries, 11);
}

TEST(a_retry_leaves_an_inner_try_and_survives_a_catch_all) {
  const auto in_macros = [] {
    if (TM_TRY()) {
      left = 5;
      TM_RETRY();
    }
    return 1;
  };
  const auto swallowing = [] {
    try {
      return take_left();
    } catch (...) {
      return 7L;
    }
  };
  EXPECT_EQ(or_else(in_macros, swallowing, [] { return 3; }), 3);
  EXPECT_EQ(left + tries, 0);
}

TEST(an_exception_is_no_retry) {
  EXPECT_EQ(failure_of([] { or_else([] { throw Failure{4}; }, [] { right = 1; }); }), 4);
  EXPECT_EQ(right, 0);
}

TEST(results_keep_their_references_and_meet_in_a_common_type) {
  var<long>& chosen =
      or_else([]() -> var<long>& { libtm::retry(); }, []() -> var<long>& { return right; });
  EXPECT(&chosen == &right);
  EXPECT(!or_else([] { return std::optional(take_left()); }, [] { return std::nullopt; }));
}

TEST(an_irrevocable_transaction_may_choose) {
  atomically([] {
    libtm::irrevocable();
    EXPECT_EQ(or_else(take_left, [] { return 3L; }), 3);
  });
  EXPECT_EQ(left, 0);
}

TEST(the_earliest_deadline_of_any_clock_ends_the_wait) {
  using std::chrono::system_clock;
  const auto soon = system_clock::now() + std::chrono::milliseconds(3);
  const auto at = [](auto deadline, long name) {
    return [=] { return libtm::retry_until(deadline), name; };
  };
  EXPECT_EQ(or_else(at(std::chrono::steady_clock::time_point::max(), 3), at(soon, 4), take_left),
            4);
  EXPECT(system_clock::now() >= soon);
  EXPECT(tm_stat("aborts_retry") <= 4);
  EXPECT_EQ(or_else(take_left, at(system_clock::time_point::min(), 5)), 5);
}

TEST(a_limit_counts_from_the_first_attempt_and_afresh_in_the_next_transaction) {
  using std::chrono::steady_clock;
  constexpr std::chrono::milliseconds kLimit(3);
  for (int ending = 0; ending < 3; ++ending) {
    const auto began = steady_clock::now();
    failure_of([&] {
      or_else(take_left, [&] { return libtm::retry_for(kLimit), 0L; });
      if (ending == 1) throw Failure{1};
    });
    EXPECT(steady_clock::now() - began >= kLimit);
  }
  atomically([] { libtm::retry_for(std::chrono::seconds::min()), TM_RETRY_FOR(0); });
}
