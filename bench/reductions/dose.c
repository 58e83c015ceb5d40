/* A radiation dose on a large grid. In each step, particles leave their energy along short tracks
 * in the small part of it where the beam then is. */
#include "harness/loop.h"

static long voxels = 12500000, steps = 40, tracks = 40000, chunk = 8;
static double beam = 2;

enum { TRACK_LENGTH = 32 };

static size_t* starts; /* from the beam's edge */
static size_t beam_width, beam_edge;
static double losses[TRACK_LENGTH], loss_per_track;
static Sums grid;

KERNEL Tally follow_track(Access via, size_t i) {
  const size_t first = beam_edge + starts[i];
  for (int depth = 0; depth < TRACK_LENGTH; depth++) add_real(via, first + depth, losses[depth]);
  return (Tally){0};
}
REDUCTION_BODIES(follow_track);

static void prepare(void) {
  Random random = random_for_input();
  beam_width = 1 + (size_t)((double)(voxels - 1) * beam / 100);
  starts = allocate(tracks, sizeof *starts);
  for (long i = 0; i < tracks; i++) starts[i] = random_below(&random, (long)beam_width);
  for (int depth = 0; depth < TRACK_LENGTH; depth++) {
    losses[depth] = on_grid(0.01 / (TRACK_LENGTH - depth)); /* most at the end */
    loss_per_track += losses[depth];
  }
  grid = real_sums(voxels + TRACK_LENGTH, 1);
}

static void work(Worker* worker) {
  for (long step = 0; step < steps; step++) {
    if (worker->id == 0) beam_edge = (voxels - beam_width) * step / steps;
    wait_for_all();
    run_loop(worker, (Loop){follow_track_bodies, tracks, chunk, .sums = &grid});
  }
}

static uint64_t check(Tally total) {
  (void)total;
  require_real_total(&grid, loss_per_track * (double)(tracks * steps));
  return digest_of_sums(&grid);
}

WORKLOAD(.name = "dose", .group = "reductions",
         .summary = "Short tracks in a small, moving part of a large grid",
         .variants = REDUCTION_VARIANTS,
         .parameters = PARAMETERS(SCALED(voxels, 1e10, "size of the grid"),
                                  WHOLE(steps, 1, 1000, "steps"),
                                  WHOLE(tracks, 1, 1e7, "tracks in each step"),
                                  REAL(beam, 0, 100, "percentage of the grid in which they start"),
                                  WHOLE(chunk, 1, 1e9, "tracks per transaction")),
         .prepare = prepare, .work = work, .check = check, .repeatable = REPEATABLE_ALWAYS);
