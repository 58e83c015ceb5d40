// Split arrays by address: a treap whose nodes are the arrays' own records.
#pragma once

#include "features/splits/split.hpp"
#include "platform/random.hpp"

namespace libtm::core {

class SearchTree {
 public:
  struct Node : Split {
    Node* left = nullptr;
    Node* right = nullptr;
    uint64_t priority = 0;  // random, and no higher than its parent's
  };

  // Any that has one of the bytes, or null. No two in the tree may overlap.
  Node* find_overlapping(const void* address, size_t size) const {
    Node* node = root_;
    while (node != nullptr && !node->overlaps(address, size))
      node = bits_of(address) < node->begin ? node->left : node->right;
    return node;
  }

  // One that begins there, or null.
  Node* find(uintptr_t begin) { return *link_to(begin); }

  void insert(Node& node);
  // Takes out one that begins there. Null if there is none.
  Node* remove(uintptr_t begin);

  void for_each(auto visit) const { for_each_under(root_, visit); }

 private:
  Node** link_to(uintptr_t begin);

  static void for_each_under(Node* node, auto& visit) {
    for (; node != nullptr; node = node->right) {
      for_each_under(node->left, visit);
      visit(*node);
    }
  }

  Node* root_ = nullptr;
  Random random_;
};

}  // namespace libtm::core
