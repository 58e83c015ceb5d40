// A block that rolls back before it has started. The 2pl engine allocates at a thread's first
// begin.
#include <exception>
#include <utility>

#include <tm/tm.h>

#include "gnu_tm.h"

TEST_CASE("failed begin", "itm");

static bool next_calloc_fails;

// NOLINTNEXTLINE(bugprone-reserved-identifier)
extern "C" void* __libc_calloc(size_t count, size_t size);

extern "C" void* calloc(size_t count, size_t size) noexcept {
  return std::exchange(next_calloc_fails, false) ? nullptr : __libc_calloc(count, size);
}

static long x;
static int exceptions_after_block;

struct BlockInDestructor {
  ~BlockInDestructor() {
    next_calloc_fails = true;
    __transaction_atomic { x++; }
    exceptions_after_block = std::uncaught_exceptions();
  }
};

TEST(a_begin_that_runs_out_of_memory_keeps_the_exception_in_flight) {
  TM_THREAD_ENTER();
  try {
    const BlockInDestructor unwound;
    throw 1;
  } catch (int) {
  }
  EXPECT_EQ(tm_stat("aborts_memory"), 1);
  EXPECT(x == 1 && exceptions_after_block == 1 && std::uncaught_exceptions() == 0);
}
