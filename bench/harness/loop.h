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

/* The same for doubles on the grid. */
void require_real_total(const Sums* sums, double expected);

static inline uint64_t digest_of_sums(const Sums* sums) {
  return digest_of(sums->cells, sums->count * sizeof(Cell));
}

/* Runs the iterations from `begin` up to `end`. */
typedef Tally Body(const Access* via, size_t begin, size_t end);

typedef struct Bodies {
  Body* by_mode[MODE_COUNT];
  void (*one_iteration)(int64_t i, void* sums); /* for tm_parallel_for; it keeps no tally */
} Bodies;

typedef struct Loop {
  const Bodies* bodies;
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
  static const Bodies step##_bodies[] = {{{step##_MODE_PLAIN, step##_MODE_TM}, NULL}}
#define STRUCTURE_VARIANTS VARIANTS(&variant_seq, &variant_tm, &variant_tm_ordered, &variant_mutex)

#define REDUCTION_BODIES(step)                                                                   \
  BODY_(step, MODE_PLAIN)                                                                        \
  BODY_(step, MODE_TM)                                                                           \
  BODY_(step, MODE_TM_RW)                                                                        \
  BODY_(step, MODE_ATOMIC)                                                                       \
  BODY_(step, MODE_ROW_LOCKS)                                                                    \
  ITERATION_(step)                                                                               \
  static const Bodies step##_bodies[] = {{{step##_MODE_PLAIN, step##_MODE_TM, step##_MODE_TM_RW, \
                                           step##_MODE_ATOMIC, step##_MODE_ROW_LOCKS},           \
                                          step##_iteration}}
#define REDUCTION_VARIANTS                                                                         \
  VARIANTS(&variant_seq, &variant_tm, &variant_tm_rw, &variant_tm_ordered, &variant_mutex,         \
           &variant_fine_locks, &variant_atomic, &variant_private, &variant_openmp, &variant_view, \
           &variant_split, &variant_split_exact, &variant_split_tm, &variant_loop,                 \
           &variant_split_loop)

/* For reduction arrays that are also read or written, which atomics and copies cannot serve. */
#define PARTIAL_REDUCTION_BODIES(step)    \
  BODY_(step, MODE_PLAIN)                 \
  BODY_(step, MODE_TM)                    \
  BODY_(step, MODE_TM_RW)                 \
  ITERATION_(step)                        \
  static const Bodies step##_bodies[] = { \
      {{step##_MODE_PLAIN, step##_MODE_TM, step##_MODE_TM_RW}, step##_iteration}}

#define ITERATION_(step)                                \
  static void step##_iteration(int64_t i, void* sums) { \
    step((Access){.mode = MODE_TM, .sums = sums}, i);   \
  }

#define BODY_(step, MODE)                                                     \
  static Tally step##_##MODE(const Access* given, size_t begin, size_t end) { \
    const Access via = {MODE, given->worker, given->sums, given->row_locks};  \
    Tally tally = {0};                                                        \
    for (size_t i = begin; i < end; i++) add_tally(&tally, step(via, i));     \
    return tally;                                                             \
  }

#endif
