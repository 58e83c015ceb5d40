/* The edge loop of an Euler solver on an unstructured mesh (Pedrero's thesis, figure 3.2 a): a flux
 * along each edge is added to one node and taken from the other. */
#include <math.h>

#include "mesh.h"

static long steps = 150, nodes = 13000, chunk = 16, flops = 0;

enum { DIMENSIONS = 3, REACH_SQUARED = 2 };
static const double time_step = 0.002;

static Mesh mesh;
static Sums residuals;

/* Rusanov's flux: the mean of both sides' fluxes, damped by the fastest wave. */
KERNEL Tally cross_edge(Access via, size_t i) {
  const Pair edge = mesh.pairs[i];
  const double* a = &mesh.velocities[(size_t)edge.a * DIMENSIONS];
  const double* b = &mesh.velocities[(size_t)edge.b * DIMENSIONS];
  const double flow_a = a[0] * edge.offset[0] + a[1] * edge.offset[1] + a[2] * edge.offset[2];
  const double flow_b = b[0] * edge.offset[0] + b[1] * edge.offset[1] + b[2] * edge.offset[2];
  const double wave = compute(fabs(flow_a) + fabs(flow_b), flops);
  double flux[DIMENSIONS];
#pragma GCC unroll 3
  for (int k = 0; k < DIMENSIONS; k++) {
    flux[k] = flow_a * a[k] + flow_b * b[k] - wave * (b[k] - a[k]);
  }
  exchange(via, edge, DIMENSIONS, -time_step / 2, flux);
  return (Tally){0};
}
REDUCTION_BODIES(cross_edge);

static void prepare(void) {
  mesh = make_mesh(nodes, DIMENSIONS, REACH_SQUARED);
  residuals = real_sums(nodes, DIMENSIONS);
}

static void work(Worker* worker) {
  for (long step = 0; step < steps; step++) {
    run_loop(worker, (Loop){cross_edge_bodies, mesh.pair_count, chunk, .sums = &residuals});
    advance(worker, &mesh, &residuals, 0); /* the mesh stays where it is */
  }
}

static uint64_t check(Tally total) {
  (void)total;
  return check_momentum(&mesh);
}

WORKLOAD(.name = "euler", .group = "reductions",
         .summary = "Fluxes along the edges of an irregular mesh", .variants = REDUCTION_VARIANTS,
         .parameters = PARAMETERS(SCALED(nodes, 1e8, "nodes, with 9 edges each"),
                                  WHOLE(steps, 1, 1e6, "time steps"),
                                  WHOLE(chunk, 1, 1e9, "edges per transaction"),
                                  WHOLE(flops, 0, 1e6, "extra floating-point operations per edge")),
         .prepare = prepare, .work = work, .check = check, .repeatable = REPEATABLE_ALWAYS);
