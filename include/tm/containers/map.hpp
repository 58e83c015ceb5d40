// libtm::map. Included by <tm/containers.hpp>.
#ifndef LIBTM_CONTAINERS_MAP_HPP
#define LIBTM_CONTAINERS_MAP_HPP

#include <cstddef>
#include <functional>
#include <optional>
#include <utility>

#include "count.hpp"
#include "nodes.hpp"
#include "tree.hpp"

namespace libtm {

template <class Key, class Value, class Less = std::less<Key>>
class [[gnu::abi_tag("v2")]] map {
 public:
  using key_type = Key;
  using mapped_type = Value;
  using value_type = std::pair<Key, Value>;

  map() : map(Less()) {}
  explicit map(Less less) : less_(std::move(less)) {}

  std::optional<Value> find(const Key& key) const {
    return detail::operate(
        "libtm::map::find",
        [&]() -> std::optional<Value> {
          const Node* node = search(key);
          if (node == nullptr) return std::nullopt;
          return std::optional<Value>(std::in_place, node->value.load());
        },
        read_only);
  }

  bool contains(const Key& key) const {
    return detail::operate(
        "libtm::map::contains", [&] { return search(key) != nullptr; }, read_only);
  }

  // Each of these two is true if the key is new. insert leaves an old one's value alone.
  bool insert(const Key& key, const Value& value) { return put(key, value, false); }
  bool insert_or_assign(const Key& key, const Value& value) { return put(key, value, true); }

  bool erase(const Key& key) {
    return detail::operate("libtm::map::erase", [&] {
      Path path(state_->root);
      Node* node = follow(path, key);
      if (node == nullptr) return false;
      path.remove(node);
      detail::retire_node(node);
      state_->size.add(-1);
      return true;
    });
  }

  // It conflicts with every insertion and removal.
  std::size_t size() const { return state_->size.total(); }
  bool empty() const { return libtm::load(state_->root) == nullptr; }

  void clear() {
    detail::operate("libtm::map::clear", [&] {
      walk(libtm::load(state_->root), nullptr, nullptr,
           [](Node& node) { detail::retire_node(&node); });
      libtm::store(state_->root, nullptr);
      state_->size.clear();
    });
  }

  // The entry with the least key; the greatest; the least from `key` on; the least after it.
  std::optional<value_type> first() const {
    return outermost([](const Key& /*own*/) { return true; }, false);
  }
  std::optional<value_type> last() const {
    return outermost([](const Key& /*own*/) { return true; }, true);
  }
  std::optional<value_type> lower_bound(const Key& key) const {
    return outermost([&](const Key& own) { return !less_(own, key); }, false);
  }
  std::optional<value_type> upper_bound(const Key& key) const {
    return outermost([&](const Key& own) { return less_(key, own); }, false);
  }

  // Calls visit(key, value) in key order, for each entry that the map had at the call.
  template <class Visit>
  void for_each(Visit && visit) const {
    visit_range(nullptr, nullptr, visit);
  }

  // The same for the keys in [from, to).
  template <class Visit>
  void for_each(const Key& from, const Key& to, Visit&& visit) const {
    visit_range(std::addressof(from), std::addressof(to), visit);
  }

 private:
  using Path = detail::TreePath;

  struct Node : detail::TreeNode, detail::EntryNode<Key, Value> {
    using detail::EntryNode<Key, Value>::EntryNode;
  };

  struct State {
    ~State() { destroy_all(root); }

    detail::TreeNode* root = nullptr;
    detail::Count size;
  };

  static Node* whole(detail::TreeNode * part) { return static_cast<Node*>(part); }

  static void destroy_all(detail::TreeNode * top) {
    if (top == nullptr) return;
    for (detail::TreeNode* child : top->children) destroy_all(child);
    detail::destroy_and_free<Node>(whole(top));
  }

  // Of the nodes whose keys qualify, which are all from some key on: the least, or the greatest.
  template <class Qualifies>
  const Node* descend(Qualifies qualifies, bool to_right) const {
    detail::TreeNode* best = nullptr;
    for (detail::TreeNode* node = libtm::load(state_->root); node != nullptr;) {
      const bool is_better = qualifies(whole(node)->key.get());
      best = is_better ? node : best;
      node = Path::child(node, !is_better || to_right ? 1 : 0);
    }
    return whole(best);
  }

  const Node* search(const Key& key) const {
    const Node* node = descend([&](const Key& own) { return !less_(own, key); }, false);
    return node != nullptr && !less_(key, node->key.get()) ? node : nullptr;
  }

  template <class Qualifies>
  std::optional<value_type> outermost(Qualifies qualifies, bool to_right) const {
    return detail::operate(
        "libtm::map::lower_bound",
        [&]() -> std::optional<value_type> {
          const Node* node = descend(qualifies, to_right);
          if (node == nullptr) return std::nullopt;
          return std::optional<value_type>(std::in_place, node->key.get(), node->value.load());
        },
        read_only);
  }

  Node* follow(Path & path, const Key& key) const {
    for (Node* node = whole(path.node()); node != nullptr;) {
      const bool to_right = less_(node->key.get(), key);
      if (!to_right && !less_(key, node->key.get())) return node;
      node = whole(path.descend(node, to_right));
    }
    return nullptr;
  }

  bool put(const Key& key, const Value& value, bool assigns) {
    return detail::operate("libtm::map::insert", [&] {
      Path path(state_->root);
      Node* old = follow(path, key);
      if (old == nullptr) {
        path.insert(detail::create_node<Node>(key, value));
        state_->size.add(1);
      } else if constexpr (detail::kChangesInPlace<Value>) {
        if (assigns) old->value.store(value);
      } else if (assigns) {
        path.replace(old, detail::create_node<Node>(old->key.get(), value));
        detail::retire_node(old);
      }
      return old == nullptr;
    });
  }

  // A null bound is none.
  template <class Visit>
  void walk(detail::TreeNode * top, const Key* from, const Key* to, const Visit& visit) const {
    if (top == nullptr) return;
    Node& node = *whole(top);
    const bool is_early = from != nullptr && less_(node.key.get(), *from);
    const bool is_late = to != nullptr && !less_(node.key.get(), *to);
    if (!is_early) walk(Path::child(top, 0), from, is_late ? to : nullptr, visit);
    if (!is_early && !is_late) visit(node);
    if (!is_late) walk(Path::child(top, 1), is_early ? from : nullptr, to, visit);
  }

  template <class Visit>
  void visit_range(const Key* from, const Key* to, Visit& visit) const {
    libtm::atomically(
        read_only,
        [&] {
          detail::Snapshot<Node> entries;
          walk(libtm::load(state_->root), from, to, [&](const Node& node) { entries.add(node); });
          entries.for_each(visit);
        },
        "libtm::map::for_each");
  }

  detail::Contents<State> state_;
  Less less_;
};

}  // namespace libtm

#endif
