/* What is left of -fgnu-tm where libtm was built without Clang's headers. */
#include <tm/runtime.h>

#include "itm/gnu_tm.h"

TEST_CASE("without-keywords", "gnu-tm");

_Static_assert(__LIBTM_CANCELLABLE == TM_FLAG_CANCELLABLE, "libtm/gnu_tm.h has a copy of the flag");

static long x, y;

TEST(plain_blocks_commit_and_cancel) {
  __transaction_relaxed {
    __transaction_atomic { x++; }
    __transaction_atomic {
      y++;
      if (yes()) __transaction_cancel;
    }
  }
  EXPECT(x == 1 && y == 0);
}
