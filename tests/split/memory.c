/* Memory follows the blocks that are touched, and lack of it loses nothing. */
#include <sys/mman.h>
#include <sys/resource.h>

#include "splitting.h"

TEST_CASE("memory", "native");

static long* big;
static size_t count, touched;

static void map_big(size_t bytes) {
  count = bytes / sizeof *big;
  big =
      mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  require(big != MAP_FAILED, "mmap");
}

static void touch_own_part(const test_thread* self) {
  for (size_t i = 0; i < touched; i++) TM_RDX(big[count / self->count * self->id + i], 1, TM_ADD);
}

TEST(threads_that_touch_little_of_a_large_array_add_little) {
  map_big(1L << 30);
  touched = (32 << 10) / sizeof *big;
  const long before = memory_bytes("VmRSS");
  TM_SPLIT(big, count, TM_ADD);
  run_threads(8, touch_own_part, NULL);
  TM_MERGE(big);
  EXPECT(memory_bytes("VmHWM") - before < 50L << 20);
  EXPECT(big[count / 2 + touched - 1] == 1 && big[count / 2 + touched] == 0);
}

static void touch_every_block(const test_thread* self) {
  for (size_t i = self->id; i < count; i += 256) TM_RDX(((double*)big)[i], (double)i, TM_ADD);
  for (size_t i = 0; i < count; i += 256) TM_RDX(((double*)big)[i + 9], 1, TM_ADD);
}

LOOP_TEST(a_merge_on_several_threads_takes_each_block_once, 2) {
  map_big(_i ? 2 << 20 : 6 << 20);
  double* reals = (double*)big;
  tm_parallel_threads(3);
  _i ? TM_SPLIT_EXACT(reals, count) : TM_SPLIT(reals, count, TM_ADD);
  run_threads(2, touch_every_block, NULL);
  TM_MERGE(reals);
  for (size_t i = 0; i < count; i++)
    EXPECT_FLOAT_EQ(reals[i], i % 256 < 2 ? i : i % 256 == 9 ? 2 : 0);
}

SCENARIO(reduce_without_memory) {
  enum { STEP = 512 };
  map_big(128 << 20);
  TM_SPLIT(big, count, TM_ADD);
  TM_BEGIN();
  TM_RDX(big[0], 1, TM_ADD);
  TM_END();
  const rlim_t limit = memory_bytes("VmSize") + (8 << 20);

  require(setrlimit(RLIMIT_AS, &(struct rlimit){limit, limit}) == 0, "setrlimit");
  for (size_t i = STEP; i < count; i += STEP) TM_RDX(big[i], 1, TM_ADD);
  EXPECT(tm_stat("split_rests") > 0);
  TM_MERGE(big);
  for (size_t i = 0; i < count; i += STEP) EXPECT_EQ(big[i], 1);
}

TEST(without_memory_reductions_take_the_ordinary_path) {
  const child_result child = run_self("reduce_without_memory", SETTINGS("TM_STALL_SECONDS=10"));
  EXPECT_EXIT(child, 0);
}
