#include "mesh.h"

#include <math.h>

enum { SHUFFLE_WINDOW = 1024, FARTHEST_REACH = 2 };
enum { SPAN = 2 * FARTHEST_REACH + 1, OFFSETS = SPAN * SPAN * SPAN };

/* Maps lattice sites to point numbers. */
static uint32_t* shuffled_numbering(size_t points, Random* random) {
  uint32_t* numbers = allocate(points, sizeof *numbers);
  for (size_t site = 0; site < points; site++) {
    const size_t other = site - random_below(random, site % SHUFFLE_WINDOW + 1);
    numbers[site] = numbers[other];
    numbers[other] = site;
  }
  return numbers;
}

/* Fills in offsets alone: one of each two opposite ones. Returns how many. */
static size_t find_stencil(int dimensions, int reach_squared, Pair* stencil) {
  size_t count = 0;
  for (int code = OFFSETS / 2 + 1; code < OFFSETS; code++) {
    const int x = code % SPAN - FARTHEST_REACH;
    const int y = code / SPAN % SPAN - FARTHEST_REACH;
    const int z = code / (SPAN * SPAN) - FARTHEST_REACH;
    if (x * x + y * y + z * z > reach_squared || (z && dimensions < 3)) continue;
    stencil[count++] = (Pair){.offset = {x, y, z}};
  }
  return count;
}

/* Each line of the lattice runs on into the next, so any number of points fills it. */
static void pair_neighbours(Mesh* mesh, int reach_squared, const uint32_t* numbers) {
  Pair stencil[OFFSETS];
  const size_t per_point = find_stencil(mesh->dimensions, reach_squared, stencil);
  const long side = SPAN + lround(pow((double)mesh->points, 1.0 / mesh->dimensions));
  mesh->pair_count = mesh->points * per_point;
  mesh->pairs = allocate(mesh->pair_count, sizeof *mesh->pairs);
  for (size_t site = 0; site < mesh->points; site++) {
    for (size_t k = 0; k < per_point; k++) {
      Pair pair = stencil[k];
      const long ahead = pair.offset[0] + side * (pair.offset[1] + side * pair.offset[2]);
      pair.a = numbers[site];
      pair.b = numbers[(site + ahead) % mesh->points];
      mesh->pairs[pair.a * per_point + k] = pair;
    }
  }
}

static double momentum_along(const Mesh* mesh, int axis) {
  double total = 0;
  for (size_t point = 0; point < mesh->points; point++) {
    total += mesh->velocities[point * mesh->dimensions + axis];
  }
  return total;
}

Mesh make_mesh(size_t points, int dimensions, int reach_squared) {
  Mesh mesh = {.points = points, .dimensions = dimensions};
  Random random = random_for_input();
  pair_neighbours(&mesh, reach_squared, shuffled_numbering(points, &random));
  mesh.displacements = allocate(points * dimensions, sizeof(double));
  mesh.velocities = allocate(points * dimensions, sizeof(double));
  for (size_t k = 0; k < points * dimensions; k++) {
    mesh.displacements[k] = 0.1 * (random_fraction(&random) - 0.5);
    mesh.velocities[k] = on_grid(random_fraction(&random) - 0.5);
  }
  for (int axis = 0; axis < dimensions; axis++) mesh.momentum[axis] = momentum_along(&mesh, axis);
  return mesh;
}

void advance(const Worker* worker, const Mesh* mesh, const Sums* impulses, double time) {
  const Range mine = share_of(worker->id, mesh->points * mesh->dimensions);
  for (size_t k = mine.begin; k < mine.end; k++) {
    mesh->velocities[k] += impulses->cells[k].real;
    mesh->displacements[k] += time * mesh->velocities[k];
    impulses->cells[k].real = 0;
  }
  wait_for_all();
}

uint64_t check_momentum(const Mesh* mesh) {
  for (int axis = 0; axis < mesh->dimensions; axis++) {
    const double momentum = momentum_along(mesh, axis);
    require(momentum == mesh->momentum[axis], "momentum along axis %d went from %.17g to %.17g",
            axis, mesh->momentum[axis], momentum);
  }
  return digest_of(mesh->velocities, mesh->points * mesh->dimensions * sizeof(double));
}
