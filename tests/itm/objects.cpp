// new and delete, virtual calls, and blocks inside libtm::atomically.
#include <initializer_list>

#include <tm/tm.hpp>

#include "counting_new.hpp"
#include "gnu_tm.h"

// GCC 16 crashes when it tries to devirtualize a transaction_safe call.
#pragma GCC optimize("no-devirtualize")

TEST_CASE("objects", "itm");

struct Shape {
  virtual ~Shape() transaction_safe = default;
  virtual void grow() transaction_safe = 0;
  long size = 1;
};

struct Square : Shape {
  void grow() transaction_safe override { size *= 4; }
};

static Shape* shape;
static long* array;

SAFE static void create() {
  shape = new Square;
  array = new long[4];
  array[3] = 1;
}

SAFE static void destroy() {
  delete shape;
  delete[] array;
}

static void expect_live(long count) { EXPECT(live_objects == count && live_arrays == count); }

TEST(new_and_delete_follow_the_outcome) {
  live_objects = live_arrays = 0;
  for (const bool cancels : {true, false}) {
    __transaction_atomic {
      create();
      shape->grow();
      if (cancels) __transaction_cancel;
    }
    expect_live(cancels ? 0 : 1);
  }
  for (const bool cancels : {true, false}) {
    EXPECT_EQ(shape->size, 4);
    __transaction_atomic {
      shape->grow();
      destroy();
      if (cancels) __transaction_cancel;
    }
    expect_live(cancels ? 1 : 0);
  }
}

LOOP_TEST(what_a_cancelled_inner_block_allocated_is_released_once, 2) {
  live_objects = live_arrays = 0;
  __transaction_atomic {
    __transaction_atomic {
      __transaction_atomic {
        create();
        if (yes()) __transaction_cancel;
      }
      if (yes()) __transaction_cancel;
    }
    if (_i == 1) __transaction_cancel;
  }
  expect_live(0);
}

TEST(a_failed_new_is_caught_in_the_block) {
  static bool failed;
  __transaction_atomic {
    try {
      array = new long[1L << 30];
    } catch (...) {
      failed = true;
    }
    if (no()) __transaction_cancel;
  }
  EXPECT(failed && array == nullptr && std::uncaught_exceptions() == 0);
}

static long x;
static int attempts;

PURE static void restart_once() {
  if (++attempts == 1) libtm::restart();
}

UNSAFE static void increment_in_block() {
  __transaction_atomic {
    x++;
    restart_once();
  }
}

TEST(a_block_runs_inside_atomically) {
  static int destroyed;
  struct Local {
    ~Local() { ++destroyed; }
  };
  libtm::atomically([] {
    increment_in_block();
    if (attempts > 2) return;
    const Local local;
    libtm::restart();
  });
  EXPECT(x == 1 && attempts >= 3 && destroyed == 1);
}

UNSAFE static void throw_from_block() {
  __transaction_atomic {
    x = 1;
    throw 7L;
  }
}

TEST(an_exception_that_leaves_a_block_commits_the_enclosing_atomically) {
  long caught = 0;
  try {
    libtm::atomically(throw_from_block);
  } catch (long thrown) {
    caught = thrown;
  }
  EXPECT(caught == 7 && x == 1);
}
