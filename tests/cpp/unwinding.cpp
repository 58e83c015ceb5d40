// Destructors and handlers that meet a rollback.
#include <sched.h>

#include "helpers.hpp"

using libtm::atomically;

TEST_CASE("unwinding", "cpp");

// Far apart, so that no engine guards them with one lock.
alignas(256) static libtm::var<long> x;
alignas(256) static libtm::var<long> y;
static int attempts;

template <class Action>
struct AtExit {
  ~AtExit() noexcept(false) { action(); }
  Action action;
};
template <class Action>
AtExit(Action) -> AtExit<Action>;

TEST(destructors_run_on_every_restart) {
  atomically([] {
    EXPECT_EQ(Counted::alive, 0);
    const Counted outer;
    x += 1;
    atomically([] {
      const Counted inner;
      if (++attempts < 4) libtm::restart();
    });
  });
  EXPECT(attempts >= 4 && x == 1 && Counted::alive == 0);
}

TEST(an_unwinding_destructor_reads_its_own_writes_and_leaves_none) {
  static long seen;
  atomically([] {
    if (++attempts > 1) return;
    const AtExit guard{[] {
      x = 5;
      TM_RDX(x.raw(), 2, TM_ADD);
      seen = atomically([] { return y = x * 2, y.load(); });
    }};
    libtm::restart();
  });
  EXPECT(seen == 14 && x == 0 && y == 0);
}

TEST(memory_of_the_attempt_outlives_its_destructors) {
  static long alive_in_destructor;
  atomically([] {
    if (++attempts > 1) return;
    Counted* object = libtm::create<Counted>();
    const AtExit guard{[=] {
      alive_in_destructor = Counted::alive;
      libtm::destroy(object);
    }};
    libtm::restart();
  });
  EXPECT(alive_in_destructor == 1 && Counted::alive == 0);
}

LOOP_TEST(a_swallowed_rollback_still_happens, 4) {
  static bool got_past;
  const long result = atomically([&]() -> long {
    x += 1;
    if (++attempts > 1) return 2;
    try {
      atomically([] { libtm::restart(); });
    } catch (...) {
    }
    if (_i == 0) return 1;
    if (_i == 1) throw Failure{1};
    if (_i == 2) y.load();
    if (_i == 3) libtm::irrevocable();
    got_past = true;
    return 1;
  });
  EXPECT(result == 2 && x == 1 && !got_past);
}

// Thread 0 runs a transaction that reads x and then calls lose_race(), in whose first call thread 1
// changes x and y, if the engine lets it.
static test_flag has_read, has_written;

static void lose_race() {
  raise_flag(&has_read);
  await_flag_if(engine_has(WRITERS_PASS_READERS), &has_written);
}

static void race(void (*reader)()) {
  const auto play = [](const test_thread* self) {
    if (self->id == 0) return (*static_cast<void (**)()>(self->shared))();
    await_flag(&has_read);
    atomically([] { x = 1, y = 1; });
    raise_flag(&has_written);
  };
  run_threads(2, play, &reader);
}

TEST(a_conflict_in_a_destructor_restarts) {
  race([] {
    atomically([] {
      const Counted local;
      const AtExit guard{[first = x.load()] { lose_race(), EXPECT(y == first); }};
    });
    EXPECT_EQ(Counted::alive, 0);
  });
}

TEST(a_conflict_while_an_exception_unwinds_discards_the_exception) {
  race([] {
    long second = 0;
    const long code = failure_of([&] {
      const AtExit guard{[&] { lose_race(), second = atomically([] { return y.load(); }); }};
      throw Failure{x + 1};
    });
    EXPECT_EQ(code, second + 1);
    EXPECT_EQ(std::uncaught_exceptions(), 0);
  });
}

TEST(a_failed_commit_destroys_the_result_before_its_memory) {
  alignas(256) static libtm::var<long> copy;
  struct Release {
    void operator()(Counted* object) const {
      EXPECT_EQ(Counted::alive, 1);
      libtm::destroy(object);
    }
  };
  race([] {
    atomically([] {
      copy = x + 10;
      lose_race();
      return std::unique_ptr<Counted, Release>(libtm::create<Counted>());
    });
    EXPECT_EQ(Counted::alive, 0);
  });
  EXPECT(copy == 10 || copy == 11);
}

TEST(a_transaction_runs_in_a_destructor_of_unrelated_unwinding) {
  try {
    const AtExit guard{
        [] { atomically([] { x += 1, ++attempts == 1 ? libtm::restart() : void(); }); }};
    throw Failure{1};
  } catch (const Failure&) {
  }
  EXPECT(attempts >= 2 && x == 1);
}

THREADS_TEST(contended_transactions_leak_nothing) {
  static const long rounds = scaled(300);
  const auto move_units = [](const test_thread* /*self*/) {
    for (long round = 0; round < rounds; ++round) {
      failure_of([&] {
        const Counted local;
        const AtExit guard{[] { y = y - 1; }};
        EXPECT_EQ(x + y, 0);
        if (round % 64 == 0) sched_yield();
        x = x + 1;
        if (round % 2 == 1) throw Failure{1};
      });
    }
    EXPECT_EQ(Counted::alive, 0);
  };
  run_threads(threads, move_units, nullptr);
  EXPECT_EQ(x, threads * ((rounds + 1) / 2));
  EXPECT_EQ(y, -x);
}
