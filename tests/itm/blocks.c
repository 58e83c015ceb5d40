/* Cancel, nesting, relaxed blocks, and the choice of path. */
#include <tm/tm.h>

#include "gnu_tm.h"

TEST_CASE("blocks", "itm");

static long x, y, unsafe_calls;

UNSAFE static void unsafe(void) { unsafe_calls += _ITM_inTransaction() == IRREVOCABLE ? 1 : 100; }

SAFE static void add_to_y(long amount) { y += amount; }

SAFE static void increment_in_block(bool cancels) {
  __transaction_atomic {
    x++;
    add_to_y(1);
    if (cancels) __transaction_cancel;
  }
}

TEST(a_cancel_undoes_the_block) {
  increment_in_block(false);
  increment_in_block(true);
  EXPECT(x == 1 && y == 1);
}

/* At -O2 the inner x++ is a write after a write. */
TEST(a_nested_cancel_undoes_a_write_after_a_write) {
  __transaction_atomic {
    x++;
    __transaction_atomic {
      x++;
      add_to_y(5);
      if (yes()) __transaction_cancel;
    }
    y += 2;
  }
  EXPECT(x == 1 && y == 2);
}

/* The outer block claims never to cancel, so it runs uninstrumented if it runs alone. */
TEST(a_called_function_cancels_its_own_block) {
  __transaction_atomic {
    x = 10;
    increment_in_block(true);
    increment_in_block(false);
    x *= 2;
  }
  EXPECT(x == 22 && y == 1);
}

/* The inner block claims to be uninstrumented only. */
TEST(a_block_cancels_inside_an_irrevocable_one) {
  __transaction_relaxed {
    x++;
    unsafe();
    __transaction_atomic {
      x++;
      add_to_y(5);
      if (yes()) __transaction_cancel;
    }
    increment_in_block(true);
  }
  EXPECT(x == 1 && y == 0 && unsafe_calls == 1);
}

__attribute__((transaction_safe)) static inline void increment_x_in_block(void) {
  __transaction_atomic { x++; }
}

/* With the first inner block inlined, the second claims never to cancel. */
TEST(a_block_cancels_after_an_inlined_one) {
  __transaction_atomic {
    increment_x_in_block();
    __transaction_atomic {
      y++;
      if (yes()) __transaction_cancel;
    }
    x += 10;
    if (no()) __transaction_cancel;
  }
  EXPECT(x == 11 && y == 0);
}

TEST(a_block_cancels_after_an_inlined_one_in_a_block_that_cannot) {
  __transaction_atomic {
    increment_x_in_block();
    __transaction_atomic {
      y++;
      if (yes()) __transaction_cancel;
    }
    x += 10;
  }
  EXPECT(x == 11 && y == 0);
}

__attribute__((transaction_safe)) static inline void increment_x_and_cancel_y(void) {
  __transaction_atomic { x++; }
  __transaction_atomic {
    y++;
    if (yes()) __transaction_cancel;
  }
}

/* Here the block that makes that claim has both paths. */
TEST(the_second_of_two_inlined_blocks_cancels) {
  __transaction_atomic {
    increment_x_and_cancel_y();
    x += 10;
  }
  EXPECT(x == 11 && y == 0);
}

TEST(cancelling_a_middle_block_undoes_what_inner_ones_committed) {
  __transaction_atomic {
    increment_in_block(false);
    __transaction_atomic {
      increment_in_block(false);
      if (yes()) __transaction_cancel;
    }
  }
  EXPECT(x == 1 && y == 1);
}

CANCELS_OUTER static void cancel_outer_from_block(void) {
  __transaction_atomic {
    y++;
    if (no()) __transaction_cancel;
    if (yes()) __transaction_cancel OUTER;
  }
}

UNSAFE static void run_cancelled_outer_block(void) {
  __transaction_atomic OUTER {
    x++;
    cancel_outer_from_block();
    x++;
  }
}

TEST(an_outer_cancel_undoes_every_level) {
  run_cancelled_outer_block();
  EXPECT(x == 0 && y == 0 && _ITM_inTransaction() == OUTSIDE);
}

TEST(an_outer_cancel_spares_a_native_transaction_around_it) {
  TM_BEGIN_ORD(1);
  TM_WRITE(x, 5);
  run_cancelled_outer_block();
  TM_END();
  EXPECT(x == 5 && y == 0);
}

TEST(a_relaxed_block_calls_unsafe_code_once) {
  __transaction_relaxed {
    x++;
    if (yes()) unsafe();
    y = x;
  }
  EXPECT(x == 1 && y == 1 && unsafe_calls == 1);
}

TEST(a_block_that_runs_alone_and_cannot_cancel_is_uninstrumented) {
  static int plain, cancellable;
  __transaction_atomic { plain = _ITM_inTransaction(); }
  __transaction_atomic {
    cancellable = _ITM_inTransaction();
    if (no()) __transaction_cancel;
  }
  if (engine_is("lock")) EXPECT_EQ(plain, IRREVOCABLE);
  if (engine_is("swiss")) EXPECT_EQ(plain, RETRYABLE);
  EXPECT_EQ(cancellable, RETRYABLE);
}
