/* A right program with views gives a sanitizer nothing to report. */
#include <pthread.h>
#include <stdlib.h>

#include <tm/tm.h>

enum { THREADS = 3, STEPS = 2, LARGE = 300000 };

static double small[5];
static long large[LARGE];

static void add(void* into, const void* from) { *(long*)into += *(const long*)from; }

static void* accumulate(void* unused) {
  TM_VIEW(small)[4] += 1;
  TM_RDX(small[4], 1, TM_ADD);
  long* mine = TM_VIEW(large);
  for (long i = 0; i < LARGE; i += 100) mine[i] += 1;
  return unused;
}

int main(void) {
  const long zero = 0;
  for (int step = 1; step <= STEPS; step++) {
    pthread_t others[THREADS - 1];
    TM_SPLIT(small, 5, TM_ADD);
    TM_SPLIT_WITH(large, LARGE, &zero, add);
    for (int i = 0; i < THREADS - 1; i++) pthread_create(&others[i], NULL, accumulate, NULL);
    accumulate(NULL);
    for (int i = 0; i < THREADS - 1; i++) pthread_join(others[i], NULL);
    TM_MERGE(large);
    TM_MERGE(small);
    if (small[4] != 2 * THREADS * step || large[LARGE - 100] != (long)THREADS * step)
      return EXIT_FAILURE;
  }
}
