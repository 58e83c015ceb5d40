/* Data structures written with GCC's transactions and nothing of libtm's. */
#ifndef BENCH_ITM_BENCH_H
#define BENCH_ITM_BENCH_H

#include <stdbool.h>
#include <stdint.h>

typedef struct Benchmark {
  const char* name;
  long operations; /* by default, of all threads together */
  void (*set_up)(void);
  /* One transaction, drawn from `random`. Returns its share of what `check` is given. */
  long (*operate)(uint64_t random);
  bool (*check)(long total);
} Benchmark;

extern const Benchmark list_benchmark, hashset_benchmark, tree_benchmark, bank_benchmark;

/* Takes a number below `limit` out of the random bits. */
static inline long draw(uint64_t* random, long limit) {
  const unsigned __int128 product = (unsigned __int128)*random * (uint64_t)limit;
  *random = (uint64_t)product;
  return (long)(product >> 64);
}

/* A set starts with the even keys below twice its size, and stays about that large. */
typedef enum SetOperation { INSERT, REMOVE, LOOK_UP } SetOperation;

/* One in ten inserts and one in ten removes. */
static inline SetOperation draw_operation(uint64_t* random) {
  const long tenth = draw(random, 10);
  return tenth < LOOK_UP ? (SetOperation)tenth : LOOK_UP;
}

/* What a key adds to its set's checksum. */
static inline long weight_of(long key) { return key * key + 1; }

/* What an operation adds to it, given whether the key was there. */
static inline long change_of(SetOperation operation, long key, bool was_present) {
  if (operation == INSERT && !was_present) return weight_of(key);
  return operation == REMOVE && was_present ? -weight_of(key) : 0;
}

#endif
