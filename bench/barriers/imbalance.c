/* The microbenchmark of Pedrero's thesis, figure 4.5: in each stage only every other lane has work,
 * and no lane depends on another. An ordinary barrier leaves half the threads idle. */
#include "stages.h"

static long stages = 4000, lanes = 2, flops = 20000, depth = 1;

typedef struct Lane {
  _Alignas(CACHE_LINE) double fraction;
  long stages_done;
} Lane;

static Lane* all_lanes;

KERNEL void advance(Access via, size_t stage, size_t index) {
  Lane* lane = &all_lanes[index];
  if ((stage + index) % 2 == 1) {
    Random random = random_for(stage * lanes + index);
    const double input = random_fraction(&random);
    STORE(via, lane->fraction, (LOAD(via, lane->fraction) + input + compute(input, flops)) / 3);
  }
  STORE(via, lane->stages_done, LOAD(via, lane->stages_done) + 1);
}
STAGE_PIECES(advance)

static void prepare(void) {
  prepare_stages();
  all_lanes = allocate(lanes, sizeof *all_lanes);
}

static void work(Worker* worker) {
  run_stages(worker, &(Stages){advance_plain, advance_tm, stages, lanes, .depth = depth});
}

static uint64_t check(Tally total) {
  (void)total;
  for (long i = 0; i < lanes; i++) {
    require(all_lanes[i].stages_done == stages, "lane %ld ran %ld stages", i,
            all_lanes[i].stages_done);
  }
  return digest_of(all_lanes, lanes * sizeof *all_lanes);
}

WORKLOAD(.name = "imbalance", .group = "barriers",
         .summary = "Stages in which only half the threads have work", .variants = STAGE_VARIANTS,
         .parameters = PARAMETERS(SCALED(stages, 1e9, "stages, each ended by a barrier"),
                                  WHOLE(lanes, 1, 1024, "transactions per stage; one per thread"),
                                  WHOLE(flops, 0, 1e9, "computation in a lane that has work"),
                                  WHOLE(depth, 0, 1e6, "transactions that may run ahead")),
         .prepare = prepare, .work = work, .check = check, .repeatable = REPEATABLE_ALWAYS);
