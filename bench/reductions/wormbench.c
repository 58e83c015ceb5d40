/* After Wormbench (Zyulkyarov et al., 2008) with a reduction as its operation: worms crawl over a
 * square world, and each step adds to the cells under the head. A smaller world means more overlap.
 */
#include "harness/loop.h"

static long steps = 4000000, world = 32, head = 8, chunk = 1, flops = 10;

enum { STEPS_PER_WORM = 1000, TURN_PERCENT = 25, HEADINGS = 4 };

typedef struct Pose {
  uint32_t x : 15, y : 15, heading : 2; /* east, north, west, south */
} Pose;

static Pose* track; /* worm after worm */
static float* terrain;
static Sums trodden;

static inline long wrap(long coordinate) {
  return coordinate < world ? coordinate : coordinate - world;
}

/* The head is a line of cells across the heading. */
KERNEL Tally tread(Access via, size_t i) {
  const Pose pose = track[i];
  const long along_x = pose.heading % 2;
  Tally tally = {0};
  for (long k = 0; k < head; k++) {
    const long cell = wrap(pose.y + k * !along_x) * world + wrap(pose.x + k * along_x);
    const uint64_t amount = 1 + (int64_t)(256 * compute(terrain[cell], flops));
    add_whole(via, cell, amount);
    tally.change += amount;
  }
  return tally;
}
REDUCTION_BODIES(tread);

static Pose crawl(Pose pose, Random* random) {
  if (random_chance(random, TURN_PERCENT)) pose.heading += random_below(random, 2) ? 1 : 3;
  const long stride = pose.heading < 2 ? 1 : world - 1;
  if (pose.heading % 2) {
    pose.y = wrap(pose.y + stride);
  } else {
    pose.x = wrap(pose.x + stride);
  }
  return pose;
}

static Pose hatch(Random* random) {
  Pose pose = {0};
  pose.x = random_below(random, world);
  pose.y = random_below(random, world);
  pose.heading = random_below(random, HEADINGS);
  return pose;
}

static void prepare(void) {
  if (head > world) refuse("a head of %ld does not fit a world of %ld; lower head", head, world);
  Random random = random_for_input();
  terrain = allocate(world * world, sizeof *terrain);
  for (long cell = 0; cell < world * world; cell++) terrain[cell] = random_fraction(&random);
  track = allocate(steps, sizeof *track);
  for (long i = 0; i < steps; i++) {
    track[i] = i % STEPS_PER_WORM ? crawl(track[i - 1], &random) : hatch(&random);
  }
  trodden = whole_sums(world * world);
}

static void work(Worker* worker) {
  run_loop(worker, (Loop){tread_bodies, steps, chunk, .sums = &trodden});
}

static uint64_t check(Tally total) {
  require_total(&trodden, total.change);
  return digest_of_sums(&trodden);
}

WORKLOAD(.name = "wormbench", .group = "reductions",
         .summary = "Worms that add to the cells under their heads", .variants = REDUCTION_VARIANTS,
         .parameters = PARAMETERS(SCALED(steps, 1e9, "steps of all worms"),
                                  WHOLE(world, 1, 16384, "side of the world"),
                                  WHOLE(head, 1, 16384, "cells under a head"),
                                  WHOLE(chunk, 1, 1e9, "steps per transaction"),
                                  WHOLE(flops, 0, 1e6, "floating-point operations per cell")),
         .prepare = prepare, .work = work, .check = check, .repeatable = REPEATABLE_ALWAYS);
