/* Accesses to shared data, for kernels that are written once and compiled once per Mode. A KERNEL
 * is inlined where `via.mode` is a constant, so each copy holds only its own kind of access. */
#ifndef BENCH_ACCESS_H
#define BENCH_ACCESS_H

#include <sched.h>
#include <stdlib.h>

#include <tm/tm.h>

#include "workload.h"

#define KERNEL static inline __attribute__((always_inline, unused))

/* An element of a reduction array. */
typedef union Cell {
  uint64_t whole;
  double real;
} Cell;

typedef struct Access {
  Mode mode;
  long worker;
  Cell* sums;     /* the loop's reduction array, or this worker's copy of it */
  int* row_locks; /* under MODE_ROW_LOCKS */
} Access;

/* For prepare and check. */
#define DIRECTLY ((Access){.mode = MODE_PLAIN})

KERNEL bool is_tm(Access via) { return via.mode == MODE_TM || via.mode == MODE_TM_RW; }

#define LOAD(via, x) (is_tm(via) ? TM_READ(x) : (x))
#define STORE(via, x, value) (is_tm(via) ? TM_WRITE(x, value) : (void)((x) = (value)))
#define ADD(via, x, amount) \
  ((via).mode == MODE_TM ? TM_RDX(x, amount, TM_ADD) : STORE(via, x, LOAD(via, x) + (amount)))

KERNEL void* new_block(Access via, size_t size) {
  return or_out_of_memory(is_tm(via) ? TM_MALLOC(size) : malloc(size));
}

KERNEL void free_block(Access via, void* block) { is_tm(via) ? TM_FREE(block) : free(block); }

/* ---- Reduction arrays: rows of cells, with one fine-grained lock to a row ---- */

KERNEL void lock_row(Access via, size_t row) {
  enum { SPINS_BEFORE_YIELD = 200 };
  if (via.mode != MODE_ROW_LOCKS) return;
  while (__atomic_exchange_n(&via.row_locks[row], 1, __ATOMIC_ACQUIRE)) {
    for (int spins = 0; __atomic_load_n(&via.row_locks[row], __ATOMIC_RELAXED); spins++) {
      if (spins >= SPINS_BEFORE_YIELD) sched_yield();
    }
  }
}

KERNEL void unlock_row(Access via, size_t row) {
  if (via.mode == MODE_ROW_LOCKS) __atomic_store_n(&via.row_locks[row], 0, __ATOMIC_RELEASE);
}

/* For an array with one integer to a row. */
KERNEL void add_whole(Access via, size_t row, uint64_t amount) {
  lock_row(via, row);
  if (via.mode == MODE_ATOMIC) {
    __atomic_fetch_add(&via.sums[row].whole, amount, __ATOMIC_RELAXED);
  } else {
    ADD(via, via.sums[row].whole, amount);
  }
  unlock_row(via, row);
}

/* Rounds to a multiple of 2^-24. Sums of such numbers are exact below 2^29, so their order does not
 * matter and a check can ask for equal bits where a tolerance would hide a lost update. */
KERNEL double on_grid(double value) { return (value + 0x1.8p28) - 0x1.8p28; }

KERNEL void add_atomically(double* sum, double amount) {
  double old, updated;
  __atomic_load(sum, &old, __ATOMIC_RELAXED);
  do {
    updated = old + amount;
  } while (!__atomic_compare_exchange(sum, &old, &updated, 1, __ATOMIC_RELAXED, __ATOMIC_RELAXED));
}

KERNEL void add_to_cell(Access via, Cell* cell, double amount) {
  if (via.mode == MODE_ATOMIC) {
    add_atomically(&cell->real, amount);
  } else {
    ADD(via, cell->real, amount);
  }
}

/* For an array with one double to a row. The amount must be on the grid already. */
KERNEL void add_real(Access via, size_t row, double amount) {
  lock_row(via, row);
  add_to_cell(via, &via.sums[row], amount);
  unlock_row(via, row);
}

/* Adds factor * amounts[k] to cell k of a row of `width` doubles. */
KERNEL void add_reals(Access via, size_t row, int width, double factor, const double* amounts) {
  lock_row(via, row);
#pragma GCC unroll 4
  for (int k = 0; k < width; k++) {
    add_to_cell(via, &via.sums[row * width + k], on_grid(factor * amounts[k]));
  }
  unlock_row(via, row);
}

/* Stands for computation: a chain of `flops` operations that keeps a fraction a fraction. */
KERNEL double compute(double fraction, long flops) {
  for (long pairs = flops / 2; pairs > 0; pairs--) fraction = fraction * 0.999 + 0.0005;
  return fraction;
}

#endif
