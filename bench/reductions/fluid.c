/* Smoothed-particle hydrodynamics, with the two reduction loops of PARSEC's fluidanimate: densities
 * (2 additions to a pair), then forces (6). The arrays are large and the contention low. */
#include <math.h>

#include "mesh.h"

static long particles = 200000, steps = 5, chunk = 16;

enum { DIMENSIONS = 3, REACH_SQUARED = 3 };
static const double time_step = 0.005, radius = 1.75, stiffness = 4, viscosity = 0.5;
static const double own_density = 1, rest_density = 3;

static Mesh mesh;
static Sums densities, impulses;

KERNEL Tally add_density(Access via, size_t i) {
  const Pair pair = mesh.pairs[i];
  double between[DIMENSIONS];
  const double closeness = 1 - separation(&mesh, pair, DIMENSIONS, between) / (radius * radius);
  if (closeness > 0) {
    const double density = closeness * closeness * closeness;
    add_reals(via, pair.a, 1, 1, &density);
    add_reals(via, pair.b, 1, 1, &density);
  }
  return (Tally){0};
}
REDUCTION_BODIES(add_density);

KERNEL Tally add_force(Access via, size_t i) {
  const Pair pair = mesh.pairs[i];
  double between[DIMENSIONS];
  const double squared = separation(&mesh, pair, DIMENSIONS, between);
  if (squared >= radius * radius) return (Tally){0};
  const double distance = sqrt(squared), overlap = radius - distance;
  const double density_a = own_density + densities.cells[pair.a].real;
  const double density_b = own_density + densities.cells[pair.b].real;
  const double push = stiffness * (density_a + density_b - 2 * rest_density) * overlap / distance;
  const double* a = &mesh.velocities[(size_t)pair.a * DIMENSIONS];
  const double* b = &mesh.velocities[(size_t)pair.b * DIMENSIONS];
  double force[DIMENSIONS];
#pragma GCC unroll 3
  for (int k = 0; k < DIMENSIONS; k++) force[k] = viscosity * (b[k] - a[k]) - push * between[k];
  exchange(via, pair, DIMENSIONS, time_step * overlap / (density_a * density_b), force);
  return (Tally){0};
}
REDUCTION_BODIES(add_force);

static void prepare(void) {
  mesh = make_mesh(particles, DIMENSIONS, REACH_SQUARED);
  densities = real_sums(particles, 1);
  impulses = real_sums(particles, DIMENSIONS);
}

static void work(Worker* worker) {
  const Range mine = share_of(worker->id, particles);
  for (long step = 0; step < steps; step++) {
    run_loop(worker, (Loop){add_density_bodies, mesh.pair_count, chunk, .sums = &densities});
    run_loop(worker, (Loop){add_force_bodies, mesh.pair_count, chunk, .sums = &impulses});
    for (size_t k = mine.begin; k < mine.end; k++) densities.cells[k].real = 0;
    advance(worker, &mesh, &impulses, time_step);
  }
}

static uint64_t check(Tally total) {
  (void)total;
  return check_momentum(&mesh);
}

WORKLOAD(.name = "fluid", .group = "reductions",
         .summary = "Particle fluid: densities and forces in large arrays",
         .variants = REDUCTION_VARIANTS,
         .parameters = PARAMETERS(SCALED(particles, 1e8, "particles, with 13 pairs each"),
                                  WHOLE(steps, 1, 100, "time steps"),
                                  WHOLE(chunk, 1, 1e9, "pairs per transaction")),
         .prepare = prepare, .work = work, .check = check, .repeatable = REPEATABLE_ALWAYS);
