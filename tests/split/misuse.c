#include "splitting.h"

TEST_CASE("misuse", "errors");

static long longs[300];
static double real;

static void misuse(void* which) {
  tm_barrier* barrier = tm_barrier_new(2);
  TM_SPLIT(&longs[10], 10, TM_ADD);
  switch (*(int*)which) {
    case 0:
      return TM_SPLIT(longs, 11, TM_ADD);
    case 1:
      return TM_SPLIT(&longs[19], 1, TM_MAX);
    case 2:
      return TM_MERGE(&longs[11]);
    case 3:
      return TM_MERGE(&longs[10]), TM_MERGE(&longs[10]);
    case 4:
      return TM_BEGIN(), TM_SPLIT(longs, 1, TM_ADD);
    case 5:
      return TM_BEGIN(), TM_MERGE(&longs[10]);
    case 6:
      return TM_SPLIT(&real, 1, TM_XOR);
    case 7:
      return TM_SPLIT_EXACT(longs, 1);
    case 8:
      return TM_SPLIT(longs, -1, TM_ADD);
    case 9:
      return tm_split((char*)longs + 1, 1, TM_KIND_OF_(longs[0], TM_ADD));
    case 10:
      for (int i = 20; i < 300; i++) TM_SPLIT(&longs[i], 1, TM_ADD);
      return TM_SPLIT(&longs[150], 2, TM_ADD);
    case 11:
      return (void)tm_barrier_new(0);
    case 12:
      return tm_barrier_free(barrier), TM_BARRIER_AT(NULL);
    default:
      TM_BEGIN_ORD(1);
      TM_BEGIN_ORD_IN(tm_order_new(), 1);
  }
}

static const char* const messages[] = {"overlaps",         "overlaps",
                                       "is not split",     "is not split",
                                       "TM_SPLIT inside",  "TM_MERGE inside",
                                       "no such operator", "float and double",
                                       "count of -1",      "misaligned",
                                       "overlaps",         "number of threads",
                                       "is null",          "does not have that position"};

LOOP_TEST(each_has_its_message, LENGTH_OF(messages)) {
  const child_result child = run_forked(misuse, &_i);
  expect_misuse(&child, messages[_i]);
}

TEST(neighbours_and_empty_arrays_are_fine) {
  TM_SPLIT(longs, 10, TM_ADD);
  TM_SPLIT(&longs[10], 10, TM_MAX);
  TM_SPLIT(&longs[5], 0, TM_ADD);
  for (int i = 0; i < 2; i++) TM_RDX(longs[9], 4, TM_ADD), TM_RDX(longs[10], 4, TM_MAX);
  TM_MERGE(&longs[5]);
  TM_MERGE(longs);
  TM_MERGE(&longs[10]);
  EXPECT(longs[9] == 8 && longs[10] == 4);
}
