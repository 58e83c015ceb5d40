/* Gravity between all pairs of bodies, with the same bits at any thread count. Each pair adds a
 * force to both bodies, and TM_SPLIT_EXACT rounds each total only once. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <tm/tm.h>

enum { BODIES = 200, AXES = 3 };

static double places[BODIES][AXES];

static void pull_between(int a, int b, double* pull) {
  double squared = 0;
  for (int k = 0; k < AXES; k++) {
    pull[k] = places[b][k] - places[a][k];
    squared += pull[k] * pull[k];
  }
  for (int k = 0; k < AXES; k++) pull[k] /= squared * sqrt(squared);
}

static void add_forces(double forces[BODIES][AXES], int threads) {
  TM_SPLIT_EXACT(forces, BODIES);
#pragma omp parallel for schedule(dynamic) num_threads(threads)
  for (int a = 0; a < BODIES; a++) {
    for (int b = 0; b < a; b++) {
      double pull[AXES];
      pull_between(a, b, pull);
      for (int k = 0; k < AXES; k++) {
        TM_RDX(forces[a][k], pull[k], TM_ADD);
        TM_RDX(forces[b][k], -pull[k], TM_ADD);
      }
    }
  }
  TM_MERGE(forces);
}

/* The plain loop rounds at every step, so it comes only close. */
static int is_close_to_plain_loop(double forces[BODIES][AXES]) {
  for (int a = 0; a < BODIES; a++) {
    double plain = 0, pull[AXES];
    for (int b = 0; b < BODIES; b++) {
      if (b != a) pull_between(a, b, pull), plain += pull[0];
    }
    if (fabs(forces[a][0] - plain) > 1e-9) return 0;
  }
  return 1;
}

int main(void) {
  for (int body = 0; body < BODIES; body++) {
    for (int k = 0; k < AXES; k++) places[body][k] = drand48();
  }
  static double forces[4][BODIES][AXES];
  int is_right = 1;
  for (int run = 0; run < 4; run++) {
    add_forces(forces[run], run + 1);
    printf("%d threads: the first force is %a\n", run + 1, forces[run][0][0]);
    is_right &= memcmp((char*)forces[run], (char*)forces[0], sizeof forces[0]) == 0;
  }
  return is_right && is_close_to_plain_loop(forces[0]) ? EXIT_SUCCESS : EXIT_FAILURE;
}
