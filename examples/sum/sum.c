/* The same floating-point sum, bit for bit, at 1, 2 and 8 threads.
 *
 * Floating-point addition is not associative, so the usual parallel sum, one partial sum to a
 * thread, changes with the number of threads. tm_parallel_for adds up each chunk of iterations and
 * then adds the chunks in order, and the chunks do not depend on the threads. */
#include <stdio.h>
#include <stdlib.h>

#include <tm/tm.h>

enum { TERMS = 200000, TERMS_PER_CHUNK = 500 };

static double term(int64_t i) { return (i % 2 == 0 ? 1e6 : -0.7e6) / (double)(i + 1); }

static void add_term(int64_t i, void* sum) { TM_RDX(*(double*)sum, term(i), TM_ADD); }

static double ordered_sum(int threads) {
  double sum = 0;
  tm_parallel_threads(threads);
  tm_parallel_for(0, TERMS, TERMS_PER_CHUNK, add_term, &sum);
  return sum;
}

/* What a sum of per-thread partial sums would give. */
static double usual_sum(int threads) {
  double sum = 0;
  for (int id = 0; id < threads; id++) {
    double partial = 0;
    for (int i = id * (TERMS / threads); i < (id + 1) * (TERMS / threads); i++) partial += term(i);
    sum += partial;
  }
  return sum;
}

int main(void) {
  static const int thread_counts[] = {1, 2, 8};
  const double first = ordered_sum(1);
  int all_equal = 1;
  printf("threads  %-24s %s\n", "partial sums", "tm_parallel_for");
  for (int row = 0; row < 3; row++) {
    const int threads = thread_counts[row];
    const double sum = ordered_sum(threads);
    printf("%7d  %-24a %a\n", threads, usual_sum(threads), sum);
    all_equal &= sum == first;
  }
  return all_equal ? EXIT_SUCCESS : EXIT_FAILURE;
}
