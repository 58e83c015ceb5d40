/* A loop for tm_parallel_for: every iteration computes a cell of its own, and some also need the
 * value that the latest of their kind left. */
#include "harness/loop.h"

static long iterations = 400000, flops = 1000, chunk = 0;
static double dependent = 1;

static double* results;
static struct { _Alignas(CACHE_LINE) double value; } carried;

KERNEL void step(Access via, int64_t i) {
  Random random = random_for(i);
  double fraction = (uint32_t)random_bits(&random) * 0x1p-32;
  const bool depends = dependent > 0 && random_chance(&random, dependent);
  if (depends) fraction = (fraction + LOAD(via, carried.value)) / 2;
  fraction = compute(fraction, flops);
  if (depends) STORE(via, carried.value, fraction);
  STORE(via, results[i], fraction);
}

static void step_in_transaction(int64_t i, void* unused) {
  (void)unused;
  step((Access){.mode = MODE_TM}, i);
}

static void prepare(void) { results = allocate(iterations, sizeof *results); }

static void work(Worker* worker) {
  (void)worker;
  if (is_transactional(run.variant)) {
    tm_parallel_threads(run.threads);
    tm_parallel_for(0, iterations, chunk, step_in_transaction, NULL);
  } else {
    for (int64_t i = 0; i < iterations; i++) step(DIRECTLY, i);
  }
}

static uint64_t check(Tally total) {
  (void)total;
  return digest_of(results, iterations * sizeof *results);
}

WORKLOAD(.name = "carried", .group = "loops",
         .summary = "tm_parallel_for over a loop in which some iterations depend on earlier ones",
         .variants = VARIANTS(&variant_seq, &variant_tm),
         .parameters = PARAMETERS(SCALED(iterations, 1e10, "of the loop"),
                                  REAL(dependent, 0, 100, "percentage that carry a value on"),
                                  WHOLE(flops, 0, 1e6, "floating-point operations per iteration"),
                                  WHOLE(chunk, 0, 1e9,
                                        "iterations per transaction; 0 is libtm's choice")),
         .prepare = prepare, .work = work, .check = check, .repeatable = REPEATABLE_ALWAYS,
         .starts_own_threads = true);
