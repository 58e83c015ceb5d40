/* Parallel loops. A workload writes one iteration; run_loop supplies the variant's transactions,
 * locks or private copies. */
#ifndef BENCH_LOOP_H
#define BENCH_LOOP_H

#include "access.h"
#include "random.h"
#include "workload.h"

/* A reduction array, with whatever the variant needs beside it. */
typedef struct Sums {
  Cell* cells;
  size_t count;
  bool real;
  int* row_locks;
  Cell** copies; /* one for each worker */
} Sums;

Sums whole_sums(size_t rows);
Sums real_sums(size_t rows, size_t width);

/* Fails the run unless the integers of `sums` add up to `expected`. */
void require_total(const Sums* sums, uint64_t expected);

static inline uint64_t digest_of_sums(const Sums* sums) {
  return digest_of(sums->cells, sums->count * sizeof(Cell));
}

/* Runs the iterations from `begin` up to `end`. */
typedef Tally Body(const Access* via, size_t begin, size_t end);

typedef struct Loop {
  Body* const* bodies; /* indexed by Mode */
  size_t iterations;
  size_t chunk;                 /* iterations to a transaction, or to one hold of the mutex */
  const Sums* sums;             /* optional */
  bool (*reads_only)(size_t i); /* optional, for a chunk of 1: the transaction's hint */
} Loop;

/* Every worker calls it with the same loop; it returns when all iterations are done. */
void run_loop(Worker* worker, Loop loop);

/* From `KERNEL Tally step(Access via, size_t i)`, each of these defines `step_bodies`, for the
 * variants of the list beside it. */
#define STRUCTURE_BODIES(step) \
  BODY_(step, MODE_PLAIN)      \
  BODY_(step, MODE_TM)         \
  static Body* const step##_bodies[MODE_COUNT] = {step##_MODE_PLAIN, step##_MODE_TM}
#define STRUCTURE_VARIANTS VARIANTS(&variant_seq, &variant_tm, &variant_tm_ordered, &variant_mutex)

#define REDUCTION_BODIES(step)                                                           \
  BODY_(step, MODE_PLAIN)                                                                \
  BODY_(step, MODE_TM)                                                                   \
  BODY_(step, MODE_TM_RW)                                                                \
  BODY_(step, MODE_ATOMIC)                                                               \
  BODY_(step, MODE_ROW_LOCKS)                                                            \
  static Body* const step##_bodies[MODE_COUNT] = {step##_MODE_PLAIN, step##_MODE_TM,     \
                                                  step##_MODE_TM_RW, step##_MODE_ATOMIC, \
                                                  step##_MODE_ROW_LOCKS}
#define REDUCTION_VARIANTS                                                                 \
  VARIANTS(&variant_seq, &variant_tm, &variant_tm_rw, &variant_tm_ordered, &variant_mutex, \
           &variant_fine_locks, &variant_atomic, &variant_private)

/* For reduction arrays that are also read or written, which atomics and copies cannot serve. */
#define PARTIAL_REDUCTION_BODIES(step)                                               \
  BODY_(step, MODE_PLAIN)                                                            \
  BODY_(step, MODE_TM)                                                               \
  BODY_(step, MODE_TM_RW)                                                            \
  static Body* const step##_bodies[MODE_COUNT] = {step##_MODE_PLAIN, step##_MODE_TM, \
                                                  step##_MODE_TM_RW}

#define BODY_(step, MODE)                                                     \
  static Tally step##_##MODE(const Access* given, size_t begin, size_t end) { \
    const Access via = {MODE, given->worker, given->sums, given->row_locks};  \
    Tally tally = {0};                                                        \
    for (size_t i = begin; i < end; i++) add_tally(&tally, step(via, i));     \
    return tally;                                                             \
  }

#endif
