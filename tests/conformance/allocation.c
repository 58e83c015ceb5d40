/* TM_MALLOC and TM_FREE. */
#include <stdlib.h>

#include <tm/tm.h>

#include "reclamation.h"
#include "support/suite.h"

TEST_CASE("allocation", "semantics");

EACH_THREAD_TEST(blocks_pair_freely_with_malloc_and_free) {
  long* published = NULL;
  void* from_malloc = malloc(100);
  TM_BEGIN();
  long* block = TM_MALLOC(2 * sizeof *block);
  EXPECT_EQ((uintptr_t)block % _Alignof(max_align_t), 0);
  block[0] = 1; /* still private */
  TM_WRITE(block[1], 2);
  TM_WRITE(published, block);
  TM_FREE(from_malloc);
  TM_FREE(NULL);
  TM_END();
  EXPECT(published[0] == 1 && published[1] == 2);
  free(published);
  free(TM_MALLOC(8));
  TM_FREE(malloc(8));
}

EACH_THREAD_TEST(a_block_may_be_written_and_freed_by_the_transaction_that_made_it) {
  for (int i = 0; i < 200; i++) {
    if (TM_TRY()) {
      long* block = TM_MALLOC(2 * sizeof *block);
      TM_WRITE(block[0], -1);
      TM_LOCAL_WRITE(block[1], -1);
      EXPECT_EQ(TM_READ(block[0]), -1);
      if (i & 1) TM_FREE(block);
      if (i % 4 != 1) TM_CANCEL();
      TM_END();
    }
  }
}

EACH_THREAD_TEST(a_rolled_back_free_leaves_the_block_alive) {
  marked_block* block = new_marked_block();
  volatile int attempts = 0;
  TM_BEGIN();
  if (++attempts == 1) {
    TM_FREE(block);
    TM_RESTART();
  }
  if (TM_TRY()) {
    TM_FREE(block);
    TM_CANCEL();
  }
  TM_END();
  churn_the_heap();
  expect_intact(block);
  free(block);
}

TEST(an_impossible_size_gives_null_and_the_transaction_goes_on) {
  const volatile size_t impossible = SIZE_MAX / 2;
  long x = 0;
  TM_BEGIN();
  EXPECT(TM_MALLOC(impossible) == NULL);
  TM_WRITE(x, 1);
  TM_END();
  EXPECT_EQ(x, 1);
}

typedef enum fate { CANCELLED, INNER_CANCELLED, RESTARTED, FREED, FATES } fate;

/* Never touched, so they cost address space only. */
enum { BLOCK_SIZE = 1 << 19, BLOCKS = 4096 };

static void allocate_and_lose(fate how) {
  static void* volatile block;
  volatile int attempts = 0;
  if (how == INNER_CANCELLED) TM_BEGIN();
  if (TM_TRY()) {
    if (how != RESTARTED || ++attempts == 1) {
      block = TM_MALLOC(BLOCK_SIZE);
      EXPECT(block != NULL);
      if (how == RESTARTED) TM_RESTART();
      if (how != FREED) TM_CANCEL();
    }
    TM_END();
  }
  if (how == INNER_CANCELLED) TM_END();
  if (how == FREED) TM_FREE(block);
}

LOOP_TEST(lost_and_freed_blocks_return_to_the_allocator, FATES) {
  allocate_and_lose(_i);
  const long before = memory_bytes("VmSize");
  for (int i = 0; i < BLOCKS; i++) allocate_and_lose(_i);
  EXPECT(memory_bytes("VmSize") - before < (long)BLOCKS * BLOCK_SIZE / 2);
}

static void unlink_and_free(marked_block** link) {
  TM_BEGIN();
  TM_FREE(TM_READ(*link));
  TM_WRITE(*link, NULL);
  TM_END();
}

TEST(a_free_waits_for_a_transaction_that_holds_the_block) {
  expect_block_outlives_its_reader(unlink_and_free);
}
