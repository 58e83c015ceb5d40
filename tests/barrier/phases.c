/* Many phases on free-running threads, against the same phases run one after the other. */
#include "race.h"

TEST_CASE("phases", "barrier");

enum { CELLS = 24, PLAIN = -1 };

static lone_word cells[2][CELLS], total;
static long depth, phase_count;

static uint64_t mix(uint64_t own, uint64_t neighbour) { return own * 31 + (neighbour >> 1) + 1; }

/* Mostly the thread's own cells, so that some speculations succeed and some fail. */
static int neighbour_of(int cell, long phase) {
  return phase % 3 == 0 ? (int)((cell + phase) % CELLS) : cell;
}

static void update(int cell, long phase) {
  const lone_word* from = cells[phase % 2];
  long* to = &cells[1 - phase % 2][cell].value;
  const long* neighbour = &from[neighbour_of(cell, phase)].value;
  if (depth == PLAIN) {
    *to = (long)mix(from[cell].value, *neighbour);
    return;
  }
  TM_BEGIN();
  TM_WRITE(*to, (long)mix(TM_READ(from[cell].value), TM_READ(*neighbour)));
  if (cell % 8 == 0) TM_RDX(total.value, 1, TM_ADD);
  TM_END();
}

static void run_phases(const test_thread* self) {
  for (long phase = 0; phase < phase_count; phase++) {
    for (int cell = self->id; cell < CELLS; cell += self->count) update(cell, phase);
    if (depth == PLAIN || phase % 17 == 16) {
      TM_BARRIER();
    } else {
      TM_BARRIER_SPEC(depth);
    }
  }
  TM_BARRIER_SYNC();
}

static uint64_t outcome_of(int threads, long chosen_depth) {
  for (int cell = 0; cell < CELLS; cell++) cells[0][cell].value = cell;
  depth = chosen_depth;
  run_threads(threads, run_phases, NULL);
  uint64_t digest = 0;
  for (int cell = 0; cell < CELLS; cell++) digest = mix(digest, cells[phase_count % 2][cell].value);
  return digest;
}

THREADS_TEST(every_depth_gives_the_sequential_result) {
  static const long depths[] = {0, 1, 2, 100};
  phase_count = scaled(60);
  const uint64_t expected = outcome_of(1, PLAIN);
  EXPECT_EQ(outcome_of(threads, PLAIN), expected);
  for (int i = 0; i < LENGTH_OF(depths); i++) EXPECT_EQ(outcome_of(threads, depths[i]), expected);
  EXPECT_EQ(total.value, phase_count * LENGTH_OF(depths) * CELLS / 8);
  EXPECT_EQ(tm_stat("commits"), phase_count * LENGTH_OF(depths) * CELLS);
}
