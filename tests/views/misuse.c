#include "viewing.h"

TEST_CASE("misuse", "errors");

static long longs[20];
static double real;

static void add(void* into, const void* from) { *(long*)into += *(const long*)from; }

static void view_in_a_loop(int64_t i, void* unused) {
  (void)unused;
  TM_VIEW(longs)[i]++;
}

static void misuse(void* which) {
  const long zero = 0;
  TM_SPLIT(longs, 10, TM_ADD);
  *TM_VIEW(longs) += 1;
  switch (*(int*)which) {
    case 0:
      return (void)TM_READ(longs[9]);
    case 1:
      return (void)TM_WRITE(longs[9], 1);
    case 2:
      return TM_RDX(longs[9], 1, TM_MAX);
    case 3:
      return TM_BEGIN(), (void)TM_VIEW(longs);
    case 4:
      return (void)tm_parallel_for(0, 10, 0, view_in_a_loop, NULL);
    case 5:
      return (void)TM_VIEW(&longs[10]);
    case 6:
      return TM_MERGE(longs), (void)TM_VIEW(longs);
    case 7:
      return TM_SPLIT_EXACT(&real, 1), (void)TM_VIEW(&real);
    case 8:
      return TM_SPLIT_WITH(&longs[9], 2, &zero, add);
    case 9:
      return TM_SPLIT_WITH(&longs[10], 2, &zero, NULL);
    case 10:
      return TM_SPLIT_WITH(&longs[10], -1, &zero, add);
    case 11:
      return TM_BEGIN(), TM_SPLIT_WITH(&longs[10], 2, &zero, add);
    default:
      TM_SPLIT_WITH(&longs[10], 2, &zero, add);
      *TM_VIEW(&longs[10]) += 1;
      TM_RDX(longs[10], 1, TM_ADD);
  }
}

static const char* const messages[] = {"taken a view",   "taken a view",
                                       "taken a view",   "TM_VIEW inside",
                                       "TM_VIEW inside", "not split",
                                       "not split",      "exact split",
                                       "overlaps",       "lacks an identity or a function",
                                       "count of -1",    "TM_SPLIT_WITH inside",
                                       "taken a view"};

LOOP_TEST(each_has_its_message, LENGTH_OF(messages)) {
  const child_result child = run_forked(misuse, &_i);
  expect_misuse(&child, messages[_i]);
}
