/* A chained hash set: transactions so short that begin and commit dominate. */
#include "chain.h"

static long operations = 10000000, size = 4096;

static Link** buckets; /* `size` of them */

KERNEL Link** chain_for(long key) {
  const uint64_t hash = (uint32_t)(key * 0x9e3779b1U);
  return &buckets[hash * size >> 32];
}

static uint64_t inspect(void) {
  uint64_t marks = 0;
  for (long bucket = 0; bucket < size; bucket++) marks += inspect_chain(&buckets[bucket]);
  return marks;
}

static void prepare(void) {
  buckets = allocate(size, sizeof *buckets);
  fill_set();
}

SET_WORKLOAD("hashset", "Chained hash set: very short transactions", 1e7, prepare);
