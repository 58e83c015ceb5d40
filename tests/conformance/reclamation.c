#include "reclamation.h"

#include <stdlib.h>

#include <tm/tm.h>

#include "support/suite.h"

enum { MARK = 0x600d };

marked_block* new_marked_block(void) {
  marked_block* block = malloc(sizeof *block);
  require(block != NULL, "malloc");
  for (int i = 0; i < LENGTH_OF(block->marks); i++) block->marks[i] = MARK;
  return block;
}

void expect_intact(const marked_block* block) {
  for (int i = 0; i < LENGTH_OF(block->marks); i++) EXPECT_EQ(block->marks[i], MARK);
}

void churn_the_heap(void) {
  enum { BLOCKS = 1536, BATCH = 64 };
  marked_block* blocks[BLOCKS];
  /* The first round pushes earlier frees through, and the second takes their place. */
  for (int round = 0; round < 2; round++) {
    for (int i = 0; i < BLOCKS; i++) blocks[i] = memset(new_marked_block(), 0, sizeof **blocks);
    for (int first = 0; first < BLOCKS; first += BATCH) {
      TM_BEGIN();
      for (int i = first; i < first + BATCH; i++) TM_FREE(blocks[i]);
      TM_END();
    }
  }
}

typedef struct handover {
  marked_block* link;
  void (*dispose)(marked_block**);
  test_flag made, held, disposed;
} handover;

static void dispose_or_hold(const test_thread* self) {
  handover* state = self->shared;
  const bool overlaps = engine_has(WRITERS_PASS_READERS);
  if (self->id == 0) {
    state->link = new_marked_block(); /* here, since allocators reuse a thread's own blocks */
    raise_flag(&state->made);
    await_flag_if(overlaps, &state->held);
    state->dispose(&state->link);
    churn_the_heap();
    raise_flag(&state->disposed);
    return;
  }
  await_flag(&state->made);
  TM_BEGIN_RO();
  const marked_block* block = TM_READ(state->link);
  raise_flag(&state->held);
  await_flag_if(overlaps, &state->disposed);
  if (block) expect_intact(block);
  TM_END();
}

void expect_block_outlives_its_reader(void (*dispose)(marked_block**)) {
  handover state = {.dispose = dispose};
  run_threads(2, dispose_or_hold, &state);
  EXPECT(state.link == NULL);
}
