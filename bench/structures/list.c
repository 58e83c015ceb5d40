/* A sorted linked list: long read sets that any update nearer the head invalidates. */
#include "chain.h"

static long operations = 1200000, size = 256;

static Link** head;

KERNEL Link** chain_for(long key) {
  (void)key;
  return head;
}

static uint64_t inspect(void) { return inspect_chain(head); }

static void prepare(void) {
  head = allocate(1, sizeof *head);
  fill_set();
}

SET_WORKLOAD("list", "Sorted linked list: long chains of reads", 1e5, prepare);
