/* Allocation, user actions and queries. */
#include "gnu_tm.h"

TEST_CASE("services", "itm");

TEST(the_library_is_ours) {
  EXPECT_CONTAINS(_ITM_libraryVersion(), "libtm");
  EXPECT(_ITM_versionCompatible(90) && !_ITM_versionCompatible(91));
}

static long* block;

TEST(allocation_follows_the_outcome) {
  __transaction_atomic {
    block = calloc(4, sizeof *block);
    block[1] = 7;
    if (no()) __transaction_cancel;
  }
  __transaction_atomic {
    free(block);
    block = malloc(32);
    block[1] = 8;
    if (yes()) __transaction_cancel;
  }
  EXPECT(block[0] == 0 && block[1] == 7 && block[3] == 0);
  __transaction_atomic {
    free(block);
    block = calloc(yes() ? SIZE_MAX / 2 : 1, 4);
    if (no()) __transaction_cancel;
  }
  EXPECT(block == NULL);
}

TEST(cancelled_allocations_are_freed) {
  enum { SIZE = 8 << 20, ROUNDS = 100 };
  const long before = memory_bytes("VmSize");
  for (int round = 0; round < ROUNDS; round++) {
    __transaction_atomic {
      block = round % 2 ? malloc(SIZE) : calloc(1, SIZE);
      if (yes()) __transaction_cancel;
    }
  }
  EXPECT(is_instrumented() || memory_bytes("VmSize") - before < (long)SIZE * ROUNDS / 4);
}

static char trace[64];
static long x;

static void note(void* letter) { strcat(trace, letter); }

PURE static void add_actions(char* on_commit, char* on_undo) {
  _ITM_addUserCommitAction(note, NO_TRANSACTION_ID, on_commit);
  _ITM_addUserUndoAction(note, on_undo);
}

PURE static void start_trace(void) { trace[0] = '\0'; }

LOOP_TEST(commit_actions_run_in_order_and_undo_actions_in_reverse, 2) {
  __transaction_atomic {
    x++;
    start_trace();
    add_actions("A", "a");
    __transaction_atomic {
      add_actions("B", "b");
      add_actions("C", "c");
      if (yes()) __transaction_cancel;
    }
    add_actions("D", "d");
    if (_i == 1) __transaction_cancel;
  }
  EXPECT(strcmp(trace, _i == 0 ? "cbAD" : "cbda") == 0);
}

TEST(transactions_have_different_ids) {
  static uint64_t first, nested, second;
  __transaction_atomic {
    first = _ITM_getTransactionId();
    __transaction_atomic {
      nested = _ITM_getTransactionId();
      if (no()) __transaction_cancel;
    }
  }
  __transaction_atomic { second = _ITM_getTransactionId(); }
  EXPECT(first > NO_TRANSACTION_ID && nested >= first && second != first);
  EXPECT_EQ(_ITM_getTransactionId(), NO_TRANSACTION_ID);
}
