/* Tomography: each ray spreads its measurement over the two pixels that it passes between, in every
 * row of an image. */
#include "harness/loop.h"

static long rays = 4000, passes = 15, side = 500, chunk = 1;

enum { FRACTION_BITS = 12, PIXEL = 1 << FRACTION_BITS };

typedef struct Ray {
  long start, slope;  /* in 1/PIXEL of a pixel */
  double measurement; /* for each of those; on the grid */
} Ray;

static Ray* scan;
static double total_measured;
static Sums image;

KERNEL Tally spread_ray(Access via, size_t i) {
  const Ray ray = scan[i];
  const long width = side;
  for (long row = 0, x = ray.start; row < width; row++, x += ray.slope) {
    const size_t left = row * width + (x >> FRACTION_BITS);
    const double right_share = ray.measurement * (double)(x & (PIXEL - 1));
    add_real(via, left, ray.measurement * PIXEL - right_share);
    add_real(via, left + 1, right_share);
  }
  return (Tally){0};
}
REDUCTION_BODIES(spread_ray);

/* Successive rays are neighbours, as a detector's are. */
static void prepare(void) {
  enum { RAYS_PER_ANGLE = 250 };
  Random random = random_for_input();
  const long span = (side - 1) * PIXEL;
  scan = allocate(rays, sizeof *scan);
  for (long i = 0, slope = 0; i < rays; i++) {
    if (i % RAYS_PER_ANGLE == 0) slope = random_below(&random, PIXEL) - PIXEL / 2;
    const long drift = slope * (side - 1);
    const long across = (span - labs(drift)) * (i % RAYS_PER_ANGLE) / RAYS_PER_ANGLE;
    scan[i] = (Ray){across + (drift < 0 ? -drift : 0), slope,
                    (double)(1 + random_below(&random, 255)) * 0x1p-24};
    total_measured += scan[i].measurement * PIXEL * (double)side;
  }
  image = real_sums(side * side, 1);
}

static void work(Worker* worker) {
  for (long pass = 0; pass < passes; pass++)
    run_loop(worker, (Loop){spread_ray_bodies, rays, chunk, .sums = &image});
}

static uint64_t check(Tally total) {
  (void)total;
  require_real_total(&image, total_measured * (double)passes);
  return digest_of_sums(&image);
}

WORKLOAD(.name = "backprojection", .group = "reductions",
         .summary = "Rays that add to the pixels that they cross", .variants = REDUCTION_VARIANTS,
         .parameters = PARAMETERS(SCALED(rays, 1e6, "rays"),
                                  WHOLE(passes, 1, 1000, "passes over them"),
                                  WHOLE(side, 2, 8192, "side of the image"),
                                  WHOLE(chunk, 1, 1e9, "rays per transaction")),
         .prepare = prepare, .work = work, .check = check, .repeatable = REPEATABLE_ALWAYS);
