/* TM_IRREVOCABLE. The code before it may run again; the code after it runs once. */
#include <stdio.h>
#include <stdlib.h>

#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("irrevocability", "contended");

static long counter;

static void count_with_some_irrevocable(const test_thread* self) {
  for (long i = 0; i < scaled(300); i++) {
    volatile int runs = 0;
    const bool is_irrevocable = (i + self->id) % 4 == 0;
    TM_BEGIN(i % 3 == 0);
    const long before = TM_READ(counter);
    if (i % 37 == 0) let_others_run();
    if (is_irrevocable) {
      TM_IRREVOCABLE();
      runs++;
    }
    TM_WRITE(counter, before + 1);
    TM_END();
    EXPECT_EQ(runs, is_irrevocable);
  }
}

THREADS_TEST(the_rest_runs_once_and_earlier_reads_still_hold) {
  run_threads(threads, count_with_some_irrevocable, NULL);
  EXPECT_EQ(counter, threads * scaled(300));
}

enum { LINES_PER_THREAD = 24 };

static void print_some_positions(const test_thread* self) {
  for (int i = 0; i < LINES_PER_THREAD; i++) {
    const int position = i * self->count + self->id + 1;
    TM_BEGIN_ORD(position);
    TM_RDX(counter, 1, TM_ADD);
    if (position % 3 == 0) {
      TM_IRREVOCABLE();
      fprintf(self->shared, "%ld\n", TM_READ(counter));
    }
    TM_END();
  }
}

THREADS_TEST(ordered_transactions_do_their_output_in_order) {
  char* text;
  size_t size;
  FILE* output = open_memstream(&text, &size);
  require(output != NULL, "open_memstream");
  run_threads(threads, print_some_positions, output);
  fclose(output);
  char* rest = text;
  for (int position = 3; position <= threads * LINES_PER_THREAD; position += 3) {
    EXPECT_EQ(strtol(rest, &rest, 10), position);
  }
  EXPECT(strcmp(rest, "\n") == 0);
  free(text);
}

EACH_THREAD_TEST(it_keeps_earlier_work_and_may_be_nested_and_repeated) {
  long x[3] = {0};
  volatile int runs = 0;
  TM_BEGIN();
  TM_WRITE(x[0], TM_READ(x[0]) + 1);
  TM_RDX(x[1], 1, TM_ADD);
  TM_LOCAL_WRITE(x[2], x[2] + 1);
  TM_BEGIN();
  TM_IRREVOCABLE();
  runs++;
  TM_END();
  TM_IRREVOCABLE();
  TM_FREE(TM_MALLOC(1));
  TM_END();
  EXPECT(x[0] == 1 && x[1] == 1 && x[2] == 1 && runs == 1);
  if (TM_TRY()) { /* the next transaction is revocable again */
    TM_WRITE(x[0], 2);
    TM_CANCEL();
  }
  EXPECT_EQ(x[0], 1);
}
