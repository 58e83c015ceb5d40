#include "features/splits/search_tree.hpp"

#include <utility>

namespace libtm::core {

void SearchTree::insert(Node& node) {
  node.priority = random_.next();
  Node** link = &root_;
  while (*link != nullptr && (*link)->priority > node.priority)
    link = node.begin < (*link)->begin ? &(*link)->left : &(*link)->right;
  // The subtree that it displaces is divided between its two sides.
  Node** lower = &node.left;
  Node** higher = &node.right;
  for (Node* rest = std::exchange(*link, &node); rest != nullptr;) {
    const bool is_lower = rest->begin <= node.begin;
    Node**& side = is_lower ? lower : higher;
    *side = rest;
    side = is_lower ? &rest->right : &rest->left;
    rest = *side;
  }
  *lower = *higher = nullptr;
}

SearchTree::Node** SearchTree::link_to(uintptr_t begin) {
  Node** link = &root_;
  while (*link != nullptr && (*link)->begin != begin)
    link = begin < (*link)->begin ? &(*link)->left : &(*link)->right;
  return link;
}

SearchTree::Node* SearchTree::remove(uintptr_t begin) {
  Node** link = link_to(begin);
  Node* const node = *link;
  if (node == nullptr) return nullptr;
  // Its two sides are joined in its place.
  Node* lower = node->left;
  Node* higher = node->right;
  while (lower != nullptr && higher != nullptr) {
    const bool is_lower = lower->priority > higher->priority;
    Node*& side = is_lower ? lower : higher;
    *link = side;
    link = is_lower ? &side->right : &side->left;
    side = *link;
  }
  *link = lower != nullptr ? lower : higher;
  return node;
}

}  // namespace libtm::core
