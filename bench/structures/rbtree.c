/* A red-black tree with parent pointers and no sentinel, which every update would write. */
#include "set.h"

static long operations = 3000000, size = 4096;

typedef struct Node {
  long key;
  struct Node* child[2]; /* smaller, larger */
  struct Node* parent;
  long red;
} Node;

static Node** root;

KERNEL bool is_red(Access via, Node* node) { return node && LOAD(via, node->red); }

/* Also right for a null `node`, whose sibling is never null when this is asked. */
KERNEL int side_of(Access via, Node* parent, Node* node) {
  return LOAD(via, parent->child[1]) == node;
}

/* Hangs `replacement` where `node` hangs from `parent`. */
KERNEL void replace(Access via, Node* parent, Node* node, Node* replacement) {
  Node** pointer = parent ? &parent->child[side_of(via, parent, node)] : root;
  STORE(via, *pointer, replacement);
  if (replacement) STORE(via, replacement->parent, parent);
}

/* Moves `node` down to `side`, and returns the child that takes its place. */
KERNEL Node* rotate(Access via, Node* node, int side) {
  Node* riser = LOAD(via, node->child[!side]);
  Node* inner = LOAD(via, riser->child[side]);
  STORE(via, node->child[!side], inner);
  if (inner) STORE(via, inner->parent, node);
  replace(via, LOAD(via, node->parent), node, riser);
  STORE(via, riser->child[side], node);
  STORE(via, node->parent, riser);
  return riser;
}

/* The node of a key, or else where it would hang. */
typedef struct Place {
  Node* node;
  Node* parent;
  Node** pointer;
} Place;

KERNEL Place find_place(Access via, long key) {
  Place place = {LOAD(via, *root), NULL, root};
  while (place.node) {
    const long here = LOAD(via, place.node->key);
    if (here == key) break;
    place.parent = place.node;
    place.pointer = &place.node->child[key > here];
    place.node = LOAD(via, *place.pointer);
  }
  return place;
}

KERNEL bool contains(Access via, long key) { return find_place(via, key).node != NULL; }

/* `node` is red, and its parent may be too. The root stays black. */
KERNEL void repair_double_red(Access via, Node* node, Node* parent) {
  while (is_red(via, parent)) {
    Node* grandparent = LOAD(via, parent->parent);
    const int side = side_of(via, grandparent, parent);
    Node* uncle = LOAD(via, grandparent->child[!side]);
    if (!is_red(via, uncle)) {
      if (side_of(via, parent, node) != side) parent = rotate(via, parent, side);
      STORE(via, parent->red, false);
      STORE(via, grandparent->red, true);
      rotate(via, grandparent, !side);
      return;
    }
    STORE(via, parent->red, false);
    STORE(via, uncle->red, false);
    node = grandparent;
    parent = LOAD(via, node->parent);
    if (parent) STORE(via, node->red, true);
  }
}

KERNEL bool insert(Access via, long key) {
  const Place place = find_place(via, key);
  if (place.node) return false;
  Node* node = new_block(via, sizeof *node);
  *node = (Node){.key = key, .parent = place.parent, .red = place.parent != NULL};
  STORE(via, *place.pointer, node);
  repair_double_red(via, node, place.parent);
  return true;
}

/* Paths through `node`, which may be null, have one black node too few. */
KERNEL void repair_missing_black(Access via, Node* node, Node* parent) {
  while (parent && !is_red(via, node)) {
    const int side = side_of(via, parent, node);
    Node* sibling = LOAD(via, parent->child[!side]);
    if (is_red(via, sibling)) {
      STORE(via, sibling->red, false);
      STORE(via, parent->red, true);
      rotate(via, parent, side);
      sibling = LOAD(via, parent->child[!side]);
    }
    Node* far = LOAD(via, sibling->child[!side]);
    if (!is_red(via, far)) {
      if (!is_red(via, LOAD(via, sibling->child[side]))) {
        STORE(via, sibling->red, true);
        node = parent;
        parent = LOAD(via, node->parent);
        continue;
      }
      far = sibling;
      sibling = rotate(via, sibling, !side);
    }
    STORE(via, sibling->red, LOAD(via, parent->red));
    STORE(via, parent->red, false);
    STORE(via, far->red, false);
    rotate(via, parent, side);
    return;
  }
  if (is_red(via, node)) STORE(via, node->red, false);
}

KERNEL bool erase(Access via, long key) {
  Node* node = find_place(via, key).node;
  if (!node) return false;
  Node* smaller = LOAD(via, node->child[0]);
  Node* larger = LOAD(via, node->child[1]);
  Node* orphan = smaller ? smaller : larger;
  if (smaller && larger) { /* take over the next key, and remove its node instead */
    Node* successor = larger;
    for (Node* next; (next = LOAD(via, successor->child[0]));) successor = next;
    STORE(via, node->key, LOAD(via, successor->key));
    node = successor;
    orphan = LOAD(via, node->child[1]);
  }
  Node* parent = LOAD(via, node->parent);
  replace(via, parent, node, orphan);
  if (!is_red(via, node)) repair_missing_black(via, orphan, parent);
  free_block(via, node);
  return true;
}

/* Returns the black height. Keys must lie strictly between `low` and `high`. */
static int inspect_subtree(Node* node, Node* parent, long low, long high, uint64_t* marks) {
  if (!node) return 0;
  if (!require(low < node->key && node->key < high && node->parent == parent,
               "key %ld is out of place", node->key)) {
    return 0;
  }
  require(!node->red || (parent && !parent->red), "red key %ld has no black parent", node->key);
  *marks += mark_of(node->key);
  const int left = inspect_subtree(node->child[0], node, low, node->key, marks);
  const int right = inspect_subtree(node->child[1], node, node->key, high, marks);
  require(left == right, "the black heights under key %ld differ", node->key);
  return left + !node->red;
}

static uint64_t inspect(void) {
  uint64_t marks = 0;
  inspect_subtree(*root, NULL, -1, 2 * size, &marks);
  return marks;
}

static void prepare(void) {
  root = allocate(1, sizeof *root);
  fill_set();
}

SET_WORKLOAD("rbtree", "Red-black tree: short paths of reads, and rebalancing", 1e7, prepare);
