/* A sorted, singly linked chain of keys: the whole of the list, and a bucket of the hash set. */
#ifndef BENCH_CHAIN_H
#define BENCH_CHAIN_H

#include "set.h"

typedef struct Link {
  long key;
  struct Link* next;
} Link;

/* The head of the chain in which `key` belongs. */
KERNEL Link** chain_for(long key);

/* Where a key is or would go. */
typedef struct Place {
  Link** pointer;
  Link* link; /* *pointer */
  bool found;
} Place;

KERNEL Place find_place(Access via, long key) {
  for (Link** pointer = chain_for(key);;) {
    Link* link = LOAD(via, *pointer);
    if (!link) return (Place){pointer, NULL, false};
    const long here = LOAD(via, link->key);
    if (here >= key) return (Place){pointer, link, here == key};
    pointer = &link->next;
  }
}

KERNEL bool contains(Access via, long key) { return find_place(via, key).found; }

KERNEL bool insert(Access via, long key) {
  const Place place = find_place(via, key);
  if (place.found) return false;
  Link* link = new_block(via, sizeof *link);
  *link = (Link){key, place.link};
  STORE(via, *place.pointer, link);
  return true;
}

KERNEL bool erase(Access via, long key) {
  const Place place = find_place(via, key);
  if (!place.found) return false;
  STORE(via, *place.pointer, LOAD(via, place.link->next));
  free_block(via, place.link);
  return true;
}

static uint64_t inspect_chain(Link** head) {
  uint64_t marks = 0;
  long previous = -1;
  for (const Link* link = *head; link; previous = link->key, link = link->next) {
    if (!require(link->key > previous && chain_for(link->key) == head, "key %ld is out of place",
                 link->key)) {
      break;
    }
    marks += mark_of(link->key);
  }
  return marks;
}

#endif
