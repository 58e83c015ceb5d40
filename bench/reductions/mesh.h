/* Points on a periodic lattice with a list of neighbouring pairs: the input of euler, md2 and
 * fluid. Points are numbered irregularly, as a real mesh's or neighbour list's would be. */
#ifndef BENCH_MESH_H
#define BENCH_MESH_H

#include "harness/loop.h"

typedef struct Pair {
  uint32_t a, b;
  int8_t offset[3]; /* from a's lattice site to b's */
} Pair;

typedef struct Mesh {
  size_t points;
  int dimensions;
  Pair* pairs;
  size_t pair_count;
  double* displacements; /* from the lattice sites; `dimensions` to a point */
  double* velocities;    /* likewise, and on_grid */
  double momentum[3];    /* at the start */
} Mesh;

/* Pairs the points whose sites are at most sqrt(reach_squared) apart. Displacements and
 * velocities are random and small. */
Mesh make_mesh(size_t points, int dimensions, int reach_squared);

/* Fills `between` with the vector from a to b, and returns its squared length. */
KERNEL double separation(const Mesh* mesh, Pair pair, int dimensions, double* between) {
  const double* a = &mesh->displacements[(size_t)pair.a * dimensions];
  const double* b = &mesh->displacements[(size_t)pair.b * dimensions];
  double squared = 0;
#pragma GCC unroll 3
  for (int k = 0; k < dimensions; k++) {
    between[k] = pair.offset[k] + b[k] - a[k];
    squared += between[k] * between[k];
  }
  return squared;
}

/* Adds factor * vector to a's row, and takes it from b's. */
KERNEL void exchange(Access via, Pair pair, int dimensions, double factor, const double* vector) {
  add_reals(via, pair.a, dimensions, factor, vector);
  add_reals(via, pair.b, dimensions, -factor, vector);
}

/* Every worker calls it: moves `impulses` into the velocities, then the points by `time`. */
void advance(const Worker* worker, const Mesh* mesh, const Sums* impulses, double time);

/* Requires that momentum is exactly what it was, and returns the digest of the velocities. */
uint64_t check_momentum(const Mesh* mesh);

#endif
