/* A sorted list, and a hash set whose buckets are such lists. */
#include <stdlib.h>

#include "bench.h"

enum { LIST_SIZE = 256, HASHSET_SIZE = 4096, BUCKETS = 2048 };

typedef struct Node {
  long key;
  struct Node* next;
} Node;

static Node* buckets[BUCKETS];
static long opening_checksum;

static Node** link_to(Node** link, long key) {
  while (*link && (*link)->key < key) link = &(*link)->next;
  return link;
}

static bool holds(const Node* node, long key) { return node && node->key == key; }

__attribute__((noinline)) static bool look_up(Node** chain, long key) {
  __transaction_atomic { return holds(*link_to(chain, key), key); }
}

__attribute__((noinline)) static bool update(Node** chain, SetOperation operation, long key) {
  __transaction_atomic {
    Node** link = link_to(chain, key);
    Node* found = *link;
    const bool was_present = holds(found, key);
    if (operation == INSERT && !was_present) {
      Node* node = malloc(sizeof *node);
      if (!node) return true;
      *node = (Node){key, found};
      *link = node;
    } else if (operation == REMOVE && was_present) {
      *link = found->next;
      free(found);
    }
    return was_present;
  }
}

static long apply(SetOperation operation, long key, long chains) {
  Node** chain = &buckets[key / 2 % chains];
  return change_of(operation, key,
                   operation == LOOK_UP ? look_up(chain, key) : update(chain, operation, key));
}

static void fill(long size, long chains) {
  for (long key = 0; key < 2 * size; key += 2) opening_checksum += apply(INSERT, key, chains);
}

static long operate(uint64_t random, long size, long chains) {
  const SetOperation operation = draw_operation(&random);
  return apply(operation, draw(&random, 2 * size), chains);
}

static bool check(long change) {
  long checksum = 0;
  for (long bucket = 0; bucket < BUCKETS; bucket++) {
    for (const Node* node = buckets[bucket]; node; node = node->next) {
      if (node->next && node->next->key <= node->key) return false;
      checksum += weight_of(node->key);
    }
  }
  return checksum == opening_checksum + change;
}

static void set_up_list(void) { fill(LIST_SIZE, 1); }
static long operate_on_list(uint64_t random) { return operate(random, LIST_SIZE, 1); }
static void set_up_hashset(void) { fill(HASHSET_SIZE, BUCKETS); }
static long operate_on_hashset(uint64_t random) { return operate(random, HASHSET_SIZE, BUCKETS); }

const Benchmark list_benchmark = {"list", 1000000, set_up_list, operate_on_list, check};
const Benchmark hashset_benchmark = {"hashset", 10000000, set_up_hashset, operate_on_hashset,
                                     check};
