/* The forms of GCC's syntax that tests/itm does not use. Built as C and as C++. */
#include <tm/tm.h>

#include "itm/gnu_tm.h"

TEST_CASE("forms", "gnu-tm");

static long x, y;

TEST(an_expression_is_a_transaction) {
  x = 4;
  EXPECT_EQ(__transaction_atomic(x++) + __transaction_relaxed(x), 9);
  while (__transaction_atomic(x > 0)) __transaction_atomic(x--);
  EXPECT_EQ(x, 0);
  EXPECT(__transaction_atomic(_ITM_inTransaction()) != OUTSIDE);
  EXPECT_EQ(_ITM_inTransaction(), OUTSIDE);
}

static long add_and_return(long amount) __transaction_atomic {
  x += amount;
  return x;
}

TEST(every_way_out_commits) {
  for (int i = 0;; i++) {
    __transaction_atomic {
      x++;
      if (i == 0) continue;
      if (i == 1) __transaction_cancel;
      if (i == 2) break;
    }
    y++;
  }
  __transaction_relaxed {
    x += 10;
    goto behind;
  }
  y = -1;
behind:
  EXPECT(add_and_return(100) == 112 && y == 1 && _ITM_inTransaction() == OUTSIDE);
}

#define BEGIN_BLOCK __transaction_atomic {
#define END_BLOCK }

TEST(a_block_is_one_statement_whatever_macros_spell_it) {
  /* clang-format off */
  if (no()) BEGIN_BLOCK x = 1; END_BLOCK else BEGIN_BLOCK
#if 0
    }
#endif
    y = __LINE__;
  END_BLOCK
  EXPECT(x == 0 && y == __LINE__ - 2);
  /* clang-format on */
}

TEST(an_outer_cancel_does_not_reach_the_next_transaction) {
  long local = 1;
  for (int i = 0; i < 2; i++) {
    __transaction_atomic [[outer]] {
      local += 10;
      __transaction_atomic {
        x++;
        if (i == 0) __transaction_cancel [[outer]];
        __transaction_cancel;
      }
      y++;
    }
  }
  EXPECT(local == 11 && x == 0 && y == 1);
}

TEST(a_block_cancels_at_any_depth) {
  __transaction_atomic {
    __transaction_atomic { x++; }
    __transaction_atomic {
      __transaction_atomic {
        y++;
        if (yes()) __transaction_cancel;
      }
      x++;
    }
  }
  EXPECT(x == 2 && y == 0);
  EXPECT_EQ(tm_stat("irrevocable_calls"), 0);
}

PURE static long peek(const long* location) { return *location; }

TEST(pure_code_sees_what_the_block_wrote) {
  long stored = 0, added = 0;
  __transaction_atomic {
    x = 5;
    y += 7;
    stored = peek(&x);
    added = peek(&y);
    if (no()) __transaction_cancel;
  }
  EXPECT_EQ(stored, 5);
  EXPECT_EQ(added, 7);
}

static void count(void* counter) { ++*(long*)counter; }

LOOP_TEST(actions_follow_the_outcome, 2) {
  __transaction_atomic {
    _ITM_addUserCommitAction(count, NO_TRANSACTION_ID, &x);
    _ITM_addUserUndoAction(count, &y);
    if (_i == 1) __transaction_cancel;
  }
  EXPECT(_i == 1 ? x == 0 && y >= 1 : x == 1);
  EXPECT_EQ(tm_stat("irrevocable_calls"), 0);
}
