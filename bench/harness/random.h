/* Random numbers that depend on the seed and on the iteration that draws them, never on the thread
 * or the attempt. Every variant therefore does the same work at every thread count. */
#ifndef BENCH_RANDOM_H
#define BENCH_RANDOM_H

#include "workload.h"

typedef struct Random {
  uint64_t state;
} Random;

/* The finalizer of SplitMix64: a bijection. */
static inline uint64_t scramble(uint64_t bits) {
  bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
  return bits ^ bits >> 31;
}

static inline Random random_for(size_t iteration) {
  return (Random){run.seed * 0xd1342543de82ef95U + iteration * 0xda942042e4dd58b5U};
}

static inline Random random_for_input(void) { return random_for(SIZE_MAX); }

static inline uint64_t random_bits(Random* random) {
  random->state += 0x9e3779b97f4a7c15U;
  return scramble(random->state);
}

static inline long random_below(Random* random, long limit) {
  return (long)((unsigned __int128)random_bits(random) * (uint64_t)limit >> 64);
}

/* From 0 up to, but not including, 1. */
static inline double random_fraction(Random* random) {
  return (double)(int64_t)(random_bits(random) >> 11) * 0x1p-53;
}

static inline bool random_chance(Random* random, double percent) {
  return random_fraction(random) * 100 < percent;
}

#endif
