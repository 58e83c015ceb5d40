/* Two-dimensional molecular dynamics over a neighbour list (Pedrero's thesis, figure 3.2 c): four
 * additions to forces for each close pair, and two to scalars that every pair shares. */
#include "mesh.h"

static long particles = 160000, steps = 20, chunk = 16, scalars = 1;

enum { DIMENSIONS = 2, REACH_SQUARED = 5 };
static const double time_step = 0.005, diameter_squared = 0.8, cutoff_squared = 4.2;

static Mesh mesh;
static Sums sums; /* a row of impulses to a particle, then one of the energy and the virial */

/* The Lennard-Jones potential. */
KERNEL Tally interact(Access via, size_t i) {
  const Pair pair = mesh.pairs[i];
  double between[DIMENSIONS];
  const double squared = separation(&mesh, pair, DIMENSIONS, between);
  if (squared >= cutoff_squared) return (Tally){0};
  const double inverse = 1 / squared;
  const double ratio = diameter_squared * inverse;
  const double attraction = ratio * ratio * ratio;
  const double energy = 4 * attraction * (attraction - 1);
  const double virial = 24 * attraction * (2 * attraction - 1);
  exchange(via, pair, DIMENSIONS, -time_step * virial * inverse, between);
  if (scalars) add_reals(via, particles, DIMENSIONS, 1.0 / 64, (double[]){energy, virial});
  return (Tally){0};
}
REDUCTION_BODIES(interact);

static void prepare(void) {
  mesh = make_mesh(particles, DIMENSIONS, REACH_SQUARED);
  sums = real_sums(particles + 1, DIMENSIONS);
}

static void work(Worker* worker) {
  Cell* totals = &sums.cells[particles * DIMENSIONS];
  for (long step = 0; step < steps; step++) {
    run_loop(worker, (Loop){interact_bodies, mesh.pair_count, chunk, .sums = &sums});
    if (worker->id == 0) {
      worker->tally.seen += digest_of(totals, DIMENSIONS * sizeof *totals);
      totals[0].real = totals[1].real = 0;
    }
    advance(worker, &mesh, &sums, time_step);
  }
}

static uint64_t check(Tally total) {
  (void)total;
  return check_momentum(&mesh);
}

WORKLOAD(.name = "md2", .group = "reductions",
         .summary = "Molecular dynamics in two dimensions, with array and scalar reductions",
         .variants = REDUCTION_VARIANTS,
         .parameters = PARAMETERS(SCALED(particles, 1e8, "particles, with 10 pairs each"),
                                  WHOLE(steps, 1, 100, "time steps"),
                                  WHOLE(chunk, 1, 1e9, "pairs per transaction"),
                                  WHOLE(scalars, 0, 1, "0 leaves out the energy and the virial")),
         .prepare = prepare, .work = work, .check = check, .repeatable = REPEATABLE_ALWAYS);
