/* A program with GCC's transactions borrows libtm's reductions and ordered begin. Threads sum a
 * series and list some of its terms, and both come out exactly as in a sequential loop.
 *
 *   gcc -fgnu-tm ordered-sum.c $(pkg-config --cflags --libs tm)
 *   LD_LIBRARY_PATH=$(pkg-config --variable=libdir tm)/tm ./a.out */
#include <stdbool.h>

#include <tm/tm.h>

#include "../team.h"

enum { TERMS = 2000, LISTED_EVERY = 7 };

static double sum;
static long listed[TERMS];
static long listed_count;

/* Pure, so that GCC leaves the call alone. */
__attribute__((transaction_pure)) static void add(double* location, double value) {
  TM_RDX(*location, value, TM_ADD);
}

/* GCC 12 can crash on a function that holds both a block and a TM_BEGIN, so they are apart. */
__attribute__((noinline)) static void take_term(long term) {
  __transaction_atomic {
    add(&sum, 1.0 / (double)term);
    if (term % LISTED_EVERY == 0) listed[listed_count++] = term;
  }
}

static void take_terms(int id) {
  for (long term = id + 1; term <= TERMS; term += THREADS) {
    TM_BEGIN_ORD(term);
    take_term(term);
    TM_END();
  }
}

int main(void) {
  run_team(take_terms);
  double expected = 0;
  for (long term = 1; term <= TERMS; term++) expected += 1.0 / (double)term;
  bool is_right = sum == expected && listed_count == TERMS / LISTED_EVERY;
  for (long i = 0; i < listed_count; i++) is_right &= listed[i] == (i + 1) * LISTED_EVERY;
  printf("%s: sum %.17g, %s\n", tm_engine_name(), sum, is_right ? "as in sequence" : "WRONG");
  return is_right ? EXIT_SUCCESS : EXIT_FAILURE;
}
