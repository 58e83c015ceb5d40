/* A weighted histogram of a detector's events: one addition for each, and nothing else. */
#include "harness/loop.h"

static long events = 1000000, passes = 60, bins = 65536, chunk = 64;

enum { PEAKS = 12 };

typedef struct Event {
  uint32_t bin;
  float weight; /* on the grid */
} Event;

static Event* recorded;
static double total_weight;
static Sums histogram;

KERNEL Tally count_event(Access via, size_t i) {
  add_real(via, recorded[i].bin, recorded[i].weight);
  return (Tally){0};
}
REDUCTION_BODIES(count_event);

/* A third of the events are background, and the others lie around the peaks. */
static double random_energy(Random* random) {
  if (random_below(random, 3) == 0) return random_fraction(random);
  const double peak = (double)random_below(random, PEAKS) + 0.5;
  return (peak + 0.05 * (random_fraction(random) - random_fraction(random))) / PEAKS;
}

static void prepare(void) {
  Random random = random_for_input();
  recorded = allocate(events, sizeof *recorded);
  for (long i = 0; i < events; i++) {
    recorded[i].bin = (uint32_t)(random_energy(&random) * (double)bins);
    recorded[i].weight = (float)(1 + random_below(&random, 4096)) * 0x1p-12F;
    total_weight += recorded[i].weight;
  }
  histogram = real_sums(bins, 1);
}

static void work(Worker* worker) {
  for (long pass = 0; pass < passes; pass++)
    run_loop(worker, (Loop){count_event_bodies, events, chunk, .sums = &histogram});
}

static uint64_t check(Tally total) {
  (void)total;
  require_real_total(&histogram, total_weight * (double)passes);
  return digest_of_sums(&histogram);
}

WORKLOAD(.name = "spectrum", .group = "reductions",
         .summary = "Weighted histogram with one addition for each event",
         .variants = REDUCTION_VARIANTS,
         .parameters = PARAMETERS(SCALED(events, 1e8, "events"),
                                  WHOLE(passes, 1, 1e4, "passes over them"),
                                  WHOLE(bins, 1, 1e9, "size of the histogram"),
                                  WHOLE(chunk, 1, 1e9, "events per transaction")),
         .prepare = prepare, .work = work, .check = check, .repeatable = REPEATABLE_ALWAYS);
