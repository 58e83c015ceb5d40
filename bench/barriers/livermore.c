/* Livermore loop 6, a general linear recurrence, as algorithm 8 of Pedrero's thesis runs it: stage
 * t adds the finished w[t] into every later element. */
#include <math.h>

#include "stages.h"

static long elements = 4000, chunk = 64, depth = 1;

static double* w;
static float* b; /* a row to a stage */

KERNEL void spread(Access via, size_t t, size_t piece) {
  const size_t begin = piece * chunk > t ? piece * chunk : t + 1;
  const size_t end =
      (piece + 1) * chunk < (size_t)elements ? (piece + 1) * chunk : (size_t)elements;
  const double finished = LOAD(via, w[t]);
  const float* row = &b[t * elements];
  for (size_t i = begin; i < end; i++) STORE(via, w[i], LOAD(via, w[i]) + row[i] * finished);
}
STAGE_PIECES(spread)

static size_t first_piece(size_t t) { return (t + 1) / chunk; }

static void prepare(void) {
  prepare_stages();
  w = allocate(elements, sizeof *w);
  b = allocate(elements * elements, sizeof *b);
  Random random = random_for_input();
  for (long t = 0; t < elements; t++) {
    w[t] = random_fraction(&random);
    for (long i = t + 1; i < elements; i++) {
      b[t * elements + i] = (float)(random_fraction(&random) / (double)elements);
    }
  }
}

static void work(Worker* worker) {
  const size_t pieces = (elements + chunk - 1) / chunk;
  run_stages(worker, &(Stages){spread_plain, spread_tm, elements - 1, pieces, depth, first_piece});
}

/* Each element is at most 1 plus the mean of those before it, which keeps all below e. */
static uint64_t check(Tally total) {
  (void)total;
  for (long i = 0; i < elements; i++) require(w[i] >= 0 && w[i] < M_E, "w[%ld] is %g", i, w[i]);
  return digest_of(w, elements * sizeof *w);
}

WORKLOAD(.name = "livermore6", .group = "barriers",
         .summary = "A linear recurrence, with a barrier after each element",
         .variants = STAGE_VARIANTS,
         .parameters = PARAMETERS(SCALED(elements, 1e5, "elements, and stages"),
                                  WHOLE(chunk, 1, 1e9, "elements per transaction"),
                                  WHOLE(depth, 0, 1e6, "transactions that may run ahead")),
         .prepare = prepare, .work = work, .check = check, .repeatable = REPEATABLE_ALWAYS);
