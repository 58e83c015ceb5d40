/* PageRank under OpenMP. Each page pushes its rank along its links, so any thread may add to any
 * page. Each thread adds to its own view of the array, and TM_MERGE sums the views. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <tm/tm.h>

enum { PAGES = 20000, LINKS_PER_PAGE = 8, ROUNDS = 5 };
static const double damping = 0.85;

static int links[PAGES][LINKS_PER_PAGE];

static void push_sequentially(const double* ranks, double* next) {
  for (int page = 0; page < PAGES; page++) {
    const double share = damping * ranks[page] / LINKS_PER_PAGE;
    for (int k = 0; k < LINKS_PER_PAGE; k++) next[links[page][k]] += share;
  }
}

static void push_in_parallel(const double* ranks, double* next) {
  TM_SPLIT(next, PAGES, TM_ADD);
#pragma omp parallel
  {
    double* mine = TM_VIEW(next);
#pragma omp for
    for (int page = 0; page < PAGES; page++) {
      const double share = damping * ranks[page] / LINKS_PER_PAGE;
      for (int k = 0; k < LINKS_PER_PAGE; k++) mine[links[page][k]] += share;
    }
  }
  TM_MERGE(next);
}

static void rank(void (*push)(const double* ranks, double* next), double* ranks) {
  static double next[PAGES];
  for (int page = 0; page < PAGES; page++) ranks[page] = 1.0 / PAGES;
  for (int round = 0; round < ROUNDS; round++) {
    for (int page = 0; page < PAGES; page++) next[page] = (1 - damping) / PAGES;
    push(ranks, next);
    for (int page = 0; page < PAGES; page++) ranks[page] = next[page];
  }
}

int main(void) {
  for (int page = 0; page < PAGES; page++) {
    /* Low numbers get most of the links, as popular pages do. */
    for (int k = 0; k < LINKS_PER_PAGE; k++) links[page][k] = (int)(PAGES * pow(drand48(), 3));
  }
  static double expected[PAGES], ranks[PAGES];
  rank(push_sequentially, expected);
  rank(push_in_parallel, ranks);

  /* The additions come in another order, so the last bits may differ. */
  double worst = 0;
  for (int page = 0; page < PAGES; page++)
    worst = fmax(worst, fabs(ranks[page] / expected[page] - 1));
  printf("page 0 has rank %.6f; the largest relative difference is %.1e\n", ranks[0], worst);
  return worst < 1e-10 ? EXIT_SUCCESS : EXIT_FAILURE;
}
