/* How floating-point numbers round in a parallel loop. */
#include <fenv.h>
#include <float.h>
#include <pthread.h>
#include <stdatomic.h>
#include <tm/tm.h>
#include <unistd.h>

#include "support/suite.h"

TEST_CASE("rounding", "loops");

static void add_twice(int64_t i, void* sum) {
  (void)i;
  TM_RDX(*(double*)sum, 0x1p-53, TM_ADD);
  TM_RDX(*(double*)sum, 0x1p-53, TM_ADD);
}

static void add_once(int64_t i, void* sum) {
  (void)i;
  TM_RDX(*(double*)sum, 0x1p-53, TM_ADD);
}

/* The plain loop would round each of these operands away. */
THREADS_TEST(an_iteration_combines_its_operands_first) {
  static double once = 1, twice = 1;
  tm_parallel_threads(threads);
  tm_parallel_for(0, 20, 1, add_once, &once);
  tm_parallel_for(0, 10, 1, add_twice, &twice);
  EXPECT_FLOAT_EQ(once, 1);
  EXPECT_FLOAT_EQ(twice, 1 + 10 * 0x1p-52);
}

static void flush_to_zero(void) {
#if defined(__x86_64__)
  __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | 0x8040);
#elif defined(__aarch64__)
  __asm__ volatile("mrs x0, fpcr\n\torr x0, x0, 0x1000000\n\tmsr fpcr, x0" : : : "x0");
#endif
}

static __attribute__((noinline)) unsigned modes_seen(void) {
  static volatile double one = 1, least = DBL_MIN, subnormal = DBL_MIN / 4;
  static volatile long double long_one = 1;
  const volatile double halved = least / 2;
  return (one + least > 1) | (tm_bits_at((const void*)&halved, 8) == 0) << 1 |
         (subnormal * 0x1p60 == 0) << 2 | (long_one + least > 1) << 3;
}

static pthread_t caller;
static unsigned expected_modes;
static atomic_bool has_helped, has_differed;

static void compare_modes(int64_t i, void* unused) {
  (void)i, (void)unused;
  if (modes_seen() != expected_modes) has_differed = true;
  if (!pthread_equal(pthread_self(), caller)) has_helped = true;
  for (int k = 0; k < 100 && !has_helped; k++) usleep(500);
}

static unsigned expect_same_modes_in_a_loop(void) {
  expected_modes = modes_seen();
  has_helped = false;
  tm_parallel_for(0, 4, 1, compare_modes, NULL);
  EXPECT(!has_differed);
  return expected_modes;
}

TEST(workers_take_on_the_callers_modes_for_each_loop) {
  caller = pthread_self();
  tm_parallel_threads(2);
  const unsigned usual = expect_same_modes_in_a_loop();
  fesetround(FE_UPWARD);
  EXPECT(expect_same_modes_in_a_loop() != usual);
  fesetround(FE_TONEAREST);
  flush_to_zero();
  expect_same_modes_in_a_loop();
}
