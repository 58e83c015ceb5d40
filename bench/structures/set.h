/* The operations, parameters and check that the integer sets share. A set includes this file once
 * and defines the functions that it declares. */
#ifndef BENCH_SET_H
#define BENCH_SET_H

#include "harness/loop.h"

/* Each returns whether the key was found, added or removed. */
KERNEL bool contains(Access via, long key);
KERNEL bool insert(Access via, long key);
KERNEL bool erase(Access via, long key);

/* Requires the set's own invariants, and returns the sum of mark_of() over its keys. */
static uint64_t inspect(void);

/* The set defines the defaults. Keys come from twice `size`, which keeps it about that large. */
static long operations, size;
static long updates = 20;

static uint64_t initial_marks;

static inline uint64_t mark_of(long key) { return scramble(key + 1); }

static inline bool draws_update(Random* random) { return random_below(random, 100) < updates; }

static bool is_lookup(size_t i) {
  Random random = random_for(i);
  return !draws_update(&random);
}

KERNEL Tally operate(Access via, size_t i) {
  Random random = random_for(i);
  const bool update = draws_update(&random);
  const long draw = random_below(&random, 4 * size);
  const long key = draw / 2;
  if (!update) return (Tally){.seen = contains(via, key) ? i + 1 : 0};
  if (draw % 2) return (Tally){.change = insert(via, key) ? mark_of(key) : 0};
  return (Tally){.change = erase(via, key) ? -mark_of(key) : 0};
}
STRUCTURE_BODIES(operate);

static void fill_set(void) {
  Random random = random_for_input();
  for (long count = 0; count < size;) {
    const long key = random_below(&random, 2 * size);
    if (!insert(DIRECTLY, key)) continue;
    initial_marks += mark_of(key);
    count++;
  }
}

static void work(Worker* worker) {
  run_loop(worker, (Loop){operate_bodies, operations, .chunk = 1, .reads_only = is_lookup});
}

static uint64_t check(Tally total) {
  const uint64_t marks = inspect();
  require(marks == initial_marks + total.change,
          "the keys are not those that the successful insertions and removals leave");
  return marks;
}

#define SET_WORKLOAD(set_name, text, most_keys, prepare_set)                                      \
  WORKLOAD(.name = set_name, .group = "structures", .summary = text,                              \
           .variants = STRUCTURE_VARIANTS,                                                        \
           .parameters = PARAMETERS(SCALED(operations, 1e12, "lookups, insertions and removals"), \
                                    WHOLE(size, 1, most_keys, "keys at the start"),               \
                                    WHOLE(updates, 0, 100, "percentage that insert or remove")),  \
           .prepare = prepare_set, .work = work, .check = check,                                  \
           .repeatable = REPEATABLE_IN_ORDER)

#endif
