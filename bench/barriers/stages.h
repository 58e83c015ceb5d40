/* Programs in stages, where each stage must see all of the one before. A workload writes one
 * transaction; run_stages supplies the variant's barrier or order. */
#ifndef BENCH_STAGES_H
#define BENCH_STAGES_H

#include "harness/access.h"
#include "harness/random.h"

extern const Variant variant_tm_barrier, variant_tm_pthread, variant_tm_no_barrier;

#define STAGE_VARIANTS                                                          \
  VARIANTS(&variant_seq, &variant_tm, &variant_tm_barrier, &variant_tm_pthread, \
           &variant_tm_no_barrier, &variant_tm_ordered)

typedef void Piece(size_t stage, size_t piece);

typedef struct Stages {
  Piece* plain;
  Piece* transactional;
  size_t count;
  size_t pieces;                       /* piece p always belongs to thread p mod threads */
  long depth;                          /* for TM_BARRIER_SPEC */
  size_t (*first_piece)(size_t stage); /* optional: the ones before it have no work left */
} Stages;

/* From `KERNEL void step(Access via, size_t stage, size_t piece)`, defines step_plain and step_tm.
 */
#define STAGE_PIECES(step)                                                               \
  static void step##_plain(size_t stage, size_t piece) { step(DIRECTLY, stage, piece); } \
  static void step##_tm(size_t stage, size_t piece) {                                    \
    step((Access){.mode = MODE_TM}, stage, piece);                                       \
  }

/* From a workload's prepare. */
void prepare_stages(void);

/* Every worker calls it with the same stages. */
void run_stages(const Worker* worker, const Stages* stages);

#endif
