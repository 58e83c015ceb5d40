// Results, exceptions, nesting, order, and the C macros beside libtm::atomically.
#include "helpers.hpp"

using libtm::atomically;

TEST_CASE("calls", "cpp");

static libtm::var<long> x, y;

TEST(returns_values_references_and_move_only_types) {
  EXPECT_EQ(atomically([] { return x = 4, x + 1; }), 5);
  EXPECT(&atomically([]() -> libtm::var<long>& { return y; }) == &y);
  EXPECT_EQ(*atomically(libtm::read_only, [] { return std::make_unique<long>(x); }), 4);
  atomically(libtm::read_only, [] { y = 6; });
  EXPECT_EQ(y, 6);
}

TEST(an_exception_rolls_back_and_propagates) {
  static int commits, aborts;
  const long code = failure_of([] {
    const Counted local;
    x = 1;
    y += 2;
    libtm::on_commit([] { ++commits; });
    tm_on_abort([](void*) { ++aborts; }, nullptr);
    throw Failure{x + y};
  });
  EXPECT_EQ(code, 3);
  EXPECT(x == 0 && y == 0 && commits == 0 && aborts > 0);
  EXPECT(Counted::alive == 0 && !tm_in_transaction());
}

TEST(an_inner_exception_undoes_only_the_inner_call) {
  const long code = atomically([] {
    x = 1;
    y += 1;
    atomically([] { y += 10; });
    return failure_of([] {
      atomically([] { x = 2; });
      y += 100;
      throw Failure{y};
    });
  });
  EXPECT(code == 111 && x == 1 && y == 11);
}

TEST(an_exception_passes_through_every_level) {
  const long code = failure_of([] {
    x = 1;
    TM_BEGIN();
    if (TM_TRY()) atomically([] { y = 2, throw Failure{7}; });
  });
  EXPECT(code == 7 && x == 0 && y == 0 && !tm_in_transaction());
}

TEST(an_irrevocable_transaction_commits_and_the_exception_propagates) {
  static int runs;
  const long code = failure_of([] {
    const Counted local;
    x = 1;
    libtm::irrevocable();
    ++runs;
    throw Failure{failure_of([] { y = 2, throw Failure{9}; })};
  });
  EXPECT(code == 9 && runs == 1 && x == 1 && y == 0 && Counted::alive == 0);
}

TEST(a_restart_unwinds_out_to_a_macro_begin) {
  static int attempts;
  TM_BEGIN();
  TM_WRITE(x.raw(), TM_READ(x.raw()) + 1);
  atomically([] {
    const Counted local;
    TM_BEGIN();
    if (++attempts < 3) TM_RESTART();
    TM_END();
  });
  TM_END();
  EXPECT(attempts >= 3 && x == 1 && Counted::alive == 0);
}

TEST(a_cancel_goes_to_the_innermost_try) {
  atomically([] {
    x = 1;
    if (TM_TRY()) {
      x = 2;
      atomically([] {
        const Counted local;
        y = 3;
        TM_CANCEL();
      });
      TM_END();
    } else {
      x += 10;
    }
  });
  EXPECT(x == 11 && y == 0 && Counted::alive == 0);
}

TEST(misuse_is_reported) {
  child_result child = run_forked([](void*) { atomically([] { TM_CANCEL(); }); }, nullptr);
  expect_misuse(&child, "TM_CANCEL has no TM_TRY");
  child = run_forked([](void*) { atomically([] { TM_BEGIN(); }); }, nullptr);
  expect_misuse(&child, "TM_END");
}

TEST(a_commit_action_has_transactions_of_its_own) {
  static int attempts;
  const auto result = atomically([] {
    libtm::on_commit([copy = Counted()] {
      TM_BEGIN();
      if (++attempts == 1) TM_RESTART();
      y = x + 1;
      TM_END();
    });
    x = 1;
    return std::make_unique<long>(5);
  });
  EXPECT(*result == 5 && y == 2 && Counted::alive == 0);
}

TEST(created_objects_follow_the_outcome) {
  struct Node : Counted {
    libtm::var<long> value;
  };
  Node* node = atomically([] {
    failure_of([] { libtm::create<Node>()->value = 1, throw Failure{1}; });
    return libtm::create<Node>();
  });
  EXPECT_EQ(Counted::alive, 1);
  failure_of([&] { libtm::destroy(node), throw Failure{1}; });
  EXPECT_EQ(Counted::alive, 1);
  atomically([&] { libtm::destroy(node); });
  EXPECT_EQ(Counted::alive, 0);
}

static constexpr uint64_t kPositions = 240;
static libtm::var<uint64_t> digest;

// Whether a position throws depends on all the earlier ones.
static bool mix(uint64_t& state, uint64_t position) {
  state = state * 31 + position;
  return state % 3 != 0;
}

THREADS_TEST(ordered_calls_equal_the_sequence_even_when_some_throw) {
  const auto take_positions = [](const test_thread* self) {
    for (uint64_t position = self->id + 1; position <= kPositions; position += self->count) {
      const auto step = [&] {
        uint64_t state = digest;
        const bool is_kept = mix(state, position);
        digest = state;
        if (!is_kept) throw Failure{1};
      };
      failure_of(step, libtm::ordered(position));
    }
  };
  run_threads(threads, take_positions, nullptr);
  uint64_t expected = 0;
  for (uint64_t position = 1; position <= kPositions; ++position) {
    if (uint64_t state = expected; mix(state, position)) expected = state;
  }
  EXPECT_EQ(digest, expected);
}
