/* Freed and cancelled blocks are given back, whatever other threads do. */
#include <stdlib.h>

#include <tm/tm.h>

#include "support/suite.h"

/* It measures the address space, which untouched blocks of this size enter and leave at once. */
TEST_CASE("backlog", "native");

enum { MEGABYTE = 1 << 20, BLOCK = 40 * MEGABYTE, BLOCKS = 64 };

static void* slot;
static long elsewhere[64];
static test_flag is_reading, has_freed;

static void replace(size_t bytes) {
  TM_BEGIN();
  TM_FREE(TM_READ(slot));
  TM_WRITE(slot, TM_MALLOC(bytes));
  TM_END();
}

static long blocks_since(long bytes) { return (memory_bytes("VmSize") - bytes) / BLOCK; }

static void read_until_a_thread_waits(const test_thread* self) {
  if (self->id == 1) {
    TM_BEGIN_RO();
    (void)TM_READ(elsewhere[32]);
    raise_flag(&is_reading);
    while (tm_stat("backlog_waits") == 0 && !is_raised(&has_freed)) let_others_run();
    TM_END();
    return await_flag(&has_freed);
  }
  await_flag(&is_reading);
  const long before = memory_bytes("VmSize");
  for (int i = 0; i < BLOCKS; i++) replace(BLOCK);
  EXPECT(blocks_since(before) < BLOCKS / 4);
  raise_flag(&has_freed);
}

TRAIT_TEST(a_thread_that_frees_much_waits_for_a_reader, WRITERS_PASS_READERS) {
  run_plain_threads(2, read_until_a_thread_waits, NULL);
}

static void block_until_all_is_freed(const test_thread* self) {
  if (self->id == 1) {
    tm_begin(tm_registered_thread(), TM_FLAG_READ_ONLY, 0, "the blocked site");
    (void)TM_READ(elsewhere[32]);
    raise_flag(&is_reading);
    await_flag(&has_freed);
    TM_END();
    return;
  }
  await_flag(&is_reading);
  for (int i = 0; i < BLOCKS; i++) replace(BLOCK);
  raise_flag(&has_freed);
}

SCENARIO(free_beside_a_blocked_reader) {
  const long before = memory_bytes("VmSize");
  run_plain_threads(2, block_until_all_is_freed, NULL);
  replace(1);
  /* An allocator may keep the addresses, so see whether it can use them again. */
  static void* volatile again[BLOCKS];
  for (int i = 0; i < BLOCKS; i++) again[i] = malloc(BLOCK);
  EXPECT(again[0] != NULL && blocks_since(before) < BLOCKS * 3 / 2);
}

TRAIT_TEST(a_blocked_reader_is_named_once_and_its_backlog_goes_when_it_does, WRITERS_PASS_READERS) {
  const child_result child =
      run_self("free_beside_a_blocked_reader", SETTINGS("TM_STALL_SECONDS=0.05"));
  EXPECT_EXIT(child, 0);
  const char* message = strstr(child.err, "began at the blocked site");
  EXPECT_THAT(message && !strstr(message + 1, "began at"), "stderr has %s", child.err);
}

static void allocate_and_cancel(void) {
  if (TM_TRY()) {
    long* block = TM_MALLOC(BLOCK);
    TM_WRITE(block[1], 1);
    TM_RDX(*(double*)&block[2], 1, TM_MAX);
    TM_CANCEL();
  }
}

TEST(cancelled_inner_transactions_hold_no_blocks) {
  const long before = memory_bytes("VmSize");
  TM_BEGIN();
  TM_WRITE(elsewhere[0], 1);
  for (int i = 0; i < BLOCKS; i++) allocate_and_cancel();
  EXPECT(blocks_since(before) < BLOCKS / 4);
  TM_END();
  EXPECT_EQ(elsewhere[0], 1);
}

TEST(transactions_that_never_commit_give_their_blocks_back) {
  const long before = memory_bytes("VmSize");
  for (int i = 0; i < BLOCKS; i++) {
    if (TM_TRY()) {
      allocate_and_cancel();
      tm_retire(malloc(BLOCK));
      TM_CANCEL();
    }
  }
  EXPECT(blocks_since(before) < BLOCKS / 4);
}
