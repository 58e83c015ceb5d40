// The red-black tree under libstdc++'s map and set, after Cormen, Leiserson, Rivest and Stein.
//
// A tree has a header node. Its parent is the root, whose parent it is in turn; its children are
// the least and the greatest node; and it is red. A leaf's children are null.
#include "abi.hpp"

using namespace libtm::abi;

namespace {

enum Colour : int { kRed, kBlack };
enum Side { kLeft, kRight };

struct Node {
  Colour colour;
  Node* parent;
  Node* children[2];
};

Side other(Side side) { return side == kLeft ? kRight : kLeft; }
Node* parent_of(const Node* node) { return read(node->parent); }
Node* child_of(const Node* node, Side side) { return read(node->children[side]); }
Side side_of(const Node* node, const Node* parent) {
  return child_of(parent, kLeft) == node ? kLeft : kRight;
}
bool is_red(const Node* node) { return node != nullptr && read(node->colour) == kRed; }

// A write that changes nothing would conflict all the same.
void paint(Node* node, Colour colour) {
  if (read(node->colour) != colour) write(node->colour, colour);
}

Node* outermost(Node* node, Side side) {
  while (Node* child = child_of(node, side)) node = child;
  return node;
}

void adopt(Node* parent, Side side, Node* child) {
  write(parent->children[side], child);
  if (child != nullptr) write(child->parent, parent);
}

// Puts `heir`, which may be null, where `node` hangs.
void transplant(Node* node, Node* heir, Node* header) {
  Node* const parent = parent_of(node);
  write(parent == header ? header->parent : parent->children[side_of(node, parent)], heir);
  if (heir != nullptr) write(heir->parent, parent);
}

// The node goes down on that side.
void rotate(Node* node, Side side, Node* header) {
  Node* const riser = child_of(node, other(side));
  adopt(node, other(side), child_of(riser, side));
  transplant(node, riser, header);
  adopt(riser, side, node);
}

// The next node towards `side`. Beyond the greatest comes the header.
Node* neighbour(Node* node, Side side) {
  if (Node* child = child_of(node, side)) return outermost(child, other(side));
  Node* parent = parent_of(node);
  while (child_of(parent, side) == node) {
    node = parent;
    parent = parent_of(node);
  }
  // From a root that is the greatest, the climb goes through the header and back to the root.
  return child_of(node, side) == parent ? node : parent;
}

void balance_after_insert(Node* node, Node* header) {
  for (Node* parent; (parent = parent_of(node)) != header;) {
    if (!is_red(parent)) return;
    Node* const grandparent = parent_of(parent);
    const Side side = side_of(parent, grandparent);
    Node* const uncle = child_of(grandparent, other(side));
    paint(grandparent, kRed);
    if (!is_red(uncle)) {
      if (child_of(parent, side) != node) {
        rotate(parent, side, header);
        parent = node;
      }
      paint(parent, kBlack);
      return rotate(grandparent, other(side), header);
    }
    paint(parent, kBlack);
    paint(uncle, kBlack);
    node = grandparent;
  }
  paint(node, kBlack);
}

// The paths through `node`, which may be null, lack one black node.
void balance_after_erase(Node* node, Node* parent, Node* header) {
  for (; parent != header && !is_red(node); node = parent, parent = parent_of(node)) {
    const Side side = side_of(node, parent);
    Node* sibling = child_of(parent, other(side));
    if (is_red(sibling)) {
      paint(sibling, kBlack);
      paint(parent, kRed);
      rotate(parent, side, header);
      sibling = child_of(parent, other(side));
    }
    Node* distant = child_of(sibling, other(side));
    if (!is_red(distant)) {
      Node* const close = child_of(sibling, side);
      paint(sibling, kRed);
      if (!is_red(close)) continue;
      rotate(sibling, other(side), header);
      distant = sibling;
      sibling = close;
    }
    paint(sibling, read(parent->colour));
    paint(parent, kBlack);
    paint(distant, kBlack);
    return rotate(parent, side, header);
  }
  if (node != nullptr) paint(node, kBlack);
}

}  // namespace

LLVM_API void* tm_llvm_tree_increment(void* node) {
  return neighbour(static_cast<Node*>(node), kRight);
}

LLVM_API void* tm_llvm_tree_decrement(void* position) {
  auto* const node = static_cast<Node*>(position);
  const bool is_header = is_red(node) && parent_of(parent_of(node)) == node;
  return is_header ? child_of(node, kRight) : neighbour(node, kLeft);
}

LLVM_API void tm_llvm_tree_insert(bool goes_left, void* fresh, void* under, void* tree) {
  auto* const node = static_cast<Node*>(fresh);
  auto* const parent = static_cast<Node*>(under);
  auto* const header = static_cast<Node*>(tree);
  const Side side = goes_left ? kLeft : kRight;
  write(node->colour, kRed);
  for (Node*& child : node->children) write(child, nullptr);
  adopt(parent, side, node);
  if (parent == header) {
    write(header->parent, node);
    write(header->children[kRight], node);
  } else if (child_of(header, side) == parent) {
    write(header->children[side], node);
  }
  balance_after_insert(node, header);
}

LLVM_API void* tm_llvm_tree_erase(void* position, void* tree) {
  auto* const node = static_cast<Node*>(position);
  auto* const header = static_cast<Node*>(tree);
  Node* const left = child_of(node, kLeft);
  Node* const right = child_of(node, kRight);
  // What leaves its place has one child at most: the node itself, or its successor.
  Node* const leaver = left != nullptr && right != nullptr ? outermost(right, kLeft) : node;
  Node* const orphan = leaver == node && left != nullptr ? left : child_of(leaver, kRight);
  Node* parent = parent_of(leaver);
  const bool was_black = !is_red(leaver);
  transplant(leaver, orphan, header);
  if (leaver == node) {
    for (const Side side : {kLeft, kRight}) {
      if (child_of(header, side) != node) continue;
      write(header->children[side], orphan != nullptr ? outermost(orphan, side) : parent);
    }
  } else {
    for (const Side side : {kLeft, kRight}) adopt(leaver, side, child_of(node, side));
    transplant(node, leaver, header);
    paint(leaver, read(node->colour));
    if (parent == node) parent = leaver;
  }
  if (was_black) balance_after_erase(orphan, parent, header);
  return node;
}
