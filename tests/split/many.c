/* Many arrays are split at once. */
#include "splitting.h"

TEST_CASE("many", "");

enum { ROWS = 512, COLUMNS = 3, STEPS = 4000 };

static long rows[ROWS][COLUMNS + 1], wanted[ROWS][COLUMNS + 1];

/* Now at random and now in runs, so that the inline paths change their arrays. */
static size_t row_at(int64_t step) {
  uint64_t state = step / 1000 % 2 ? step : step / 20;
  return next_random(&state) % ROWS;
}

static void add_step(int64_t step, void* unused) {
  (void)unused;
  TM_RDX(rows[row_at(step)][step % COLUMNS], step, TM_ADD);
}

static void add_steps(const test_thread* self) {
  for (int64_t step = self->id; step < STEPS; step += self->count) add_step(step, NULL);
}

TEST(each_row_of_a_matrix_is_a_split) {
  for (int i = 0; i < ROWS; i++) TM_SPLIT(rows[i * 201 % ROWS], COLUMNS, TM_ADD);
  run_threads(2, add_steps, NULL);
  EXPECT_THAT(tm_stat("commits") < 100, "lone reductions were transactions");
  tm_parallel_threads(2);
  tm_parallel_for(0, STEPS, 200, add_step, NULL);
  for (int64_t step = 0; step < STEPS; step++) wanted[row_at(step)][step % COLUMNS] += 2 * step;
  EXPECT_EQ(rows[row_at(1)][1], 0);
  EXPECT_EQ(TM_READ(rows[row_at(1)][1]), wanted[row_at(1)][1]);
  for (int i = 0; i < ROWS; i++) TM_MERGE(rows[i * 77 % ROWS]);
  EXPECT(memcmp(rows, wanted, sizeof rows) == 0);
}

TEST(there_is_no_limit_and_empty_arrays_may_share_an_address) {
  enum { ARRAYS = 70000, STRIDE = 1000 };
  static int cells[ARRAYS];
  for (int i = 0; i < ARRAYS; i++) TM_SPLIT(&cells[i], 1, TM_ADD);
  for (int i = 0; i < 300; i++) TM_SPLIT((int*)NULL, 0, TM_ADD);
  for (int i = 0; i < ARRAYS; i += STRIDE) TM_RDX(cells[i], i, TM_ADD);
  EXPECT_EQ(cells[ARRAYS - STRIDE], 0);
  for (int i = 0; i < 300; i++) TM_MERGE((int*)NULL);
  for (int i = 0; i < ARRAYS; i++) TM_MERGE(&cells[i]);
  for (int i = 0; i < ARRAYS; i++) EXPECT_EQ(cells[i], i % STRIDE == 0 ? i : 0);
}
