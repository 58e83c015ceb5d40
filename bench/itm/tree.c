/* A set in an AVL tree. Rebalancing writes only what changes. */
#include <stdlib.h>

#include "bench.h"

enum { SIZE = 4096 };

typedef struct Node {
  long key;
  long height;
  struct Node* children[2];
} Node;

static Node* root;
static long opening_checksum;

static long height_of(const Node* node) { return node ? node->height : 0; }

static long lean_of(const Node* node) {
  return height_of(node->children[1]) - height_of(node->children[0]);
}

static long due_height(const Node* node) {
  return 1 + height_of(node->children[lean_of(node) > 0]);
}

/* Lifts the child on `side`. */
static void rotate(Node** link, int side) {
  Node* top = *link;
  Node* child = top->children[side];
  top->children[side] = child->children[!side];
  child->children[!side] = top;
  top->height = due_height(top);
  child->height = due_height(child);
  *link = child;
}

/* Returns whether the subtree's height has changed. */
__attribute__((transaction_safe)) static bool rebalance(Node** link) {
  Node* node = *link;
  const long before = node->height;
  const long lean = lean_of(node);
  if (lean < -1 || lean > 1) {
    const int side = lean > 0;
    if (lean_of(node->children[side]) * lean < 0) rotate(&node->children[side], !side);
    rotate(link, side);
  } else if (due_height(node) != before) {
    node->height = due_height(node);
  }
  return (*link)->height != before;
}

typedef enum Outcome { UNTOUCHED, SAME_HEIGHT, NEW_HEIGHT } Outcome;

static Outcome after_child(Node** link, Outcome outcome) {
  if (outcome != NEW_HEIGHT) return outcome;
  return rebalance(link) ? NEW_HEIGHT : SAME_HEIGHT;
}

__attribute__((transaction_safe)) static Outcome insert(Node** link, long key) {
  Node* node = *link;
  if (node) {
    if (key == node->key) return UNTOUCHED;
    return after_child(link, insert(&node->children[key > node->key], key));
  }
  node = malloc(sizeof *node);
  if (!node) return UNTOUCHED;
  *node = (Node){.key = key, .height = 1};
  *link = node;
  return NEW_HEIGHT;
}

__attribute__((transaction_safe)) static Outcome erase(Node** link, long key) {
  Node* node = *link;
  if (!node) return UNTOUCHED;
  if (key != node->key) return after_child(link, erase(&node->children[key > node->key], key));
  if (!node->children[0] || !node->children[1]) {
    *link = node->children[!node->children[0]];
    free(node);
    return NEW_HEIGHT;
  }
  const Node* successor = node->children[1];
  while (successor->children[0]) successor = successor->children[0];
  node->key = successor->key;
  return after_child(link, erase(&node->children[1], node->key));
}

__attribute__((noinline)) static bool look_up(long key) {
  __transaction_atomic {
    const Node* node = root;
    while (node && node->key != key) node = node->children[key > node->key];
    return node != NULL;
  }
}

/* Returns whether the key was there. */
__attribute__((noinline)) static bool update(SetOperation operation, long key) {
  __transaction_atomic {
    return operation == INSERT ? insert(&root, key) == UNTOUCHED : erase(&root, key) != UNTOUCHED;
  }
}

static void set_up(void) {
  for (long key = 0; key < 2 * SIZE; key += 2) {
    opening_checksum += change_of(INSERT, key, update(INSERT, key));
  }
}

static long operate(uint64_t random) {
  const SetOperation operation = draw_operation(&random);
  const long key = draw(&random, 2 * SIZE);
  return change_of(operation, key, operation == LOOK_UP ? look_up(key) : update(operation, key));
}

static bool is_sound(const Node* node, long above, long below, long* checksum) {
  if (!node) return true;
  *checksum += weight_of(node->key);
  return node->key > above && node->key < below && node->height == due_height(node) &&
         labs(lean_of(node)) <= 1 && is_sound(node->children[0], above, node->key, checksum) &&
         is_sound(node->children[1], node->key, below, checksum);
}

static bool check(long change) {
  long checksum = 0;
  return is_sound(root, -1, 2 * SIZE, &checksum) && checksum == opening_checksum + change;
}

const Benchmark tree_benchmark = {"tree", 4000000, set_up, operate, check};
