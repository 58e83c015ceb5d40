// The B+ tree of libtm::map. Included by <tm/containers.hpp>.
//
// A node whose slots are used up is replaced by a compact copy, or by two. One that is nearly empty
// merges with a neighbour if both fit in a node with room to spare.
#ifndef LIBTM_CONTAINERS_BTREE_HPP
#define LIBTM_CONTAINERS_BTREE_HPP

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <new>
#include <type_traits>
#include <utility>

#include "btree_nodes.hpp"
#include "count.hpp"
#include "key_order.hpp"

namespace libtm::detail {

template <class Key, class Value, class Less>
class BTree {
  using Node = BNode<Key>;
  using Order = KeyOrder<Key, Less>;

 public:
  static constexpr const char* kSite = "libtm::map";

  template <class Sought>
  static constexpr bool kAccepts = std::is_invocable_v<const Less&, const Key&, const Sought&>&&
      std::is_invocable_v<const Less&, const Sought&, const Key&>;

  struct Found {
    Element<Value>* value;  // null if the key is missing
    KeySlot<Key> key;
    Step<Key> leaf;
  };

  BTree() = default;
  explicit BTree(Less less) : order_(std::move(less)) {}
  BTree(const BTree&) = delete;
  BTree& operator=(const BTree&) = delete;
  ~BTree() {
    if (root_ != nullptr) destroy(root_);
  }

  template <class Sought>
  static Probe<Sought> probe_for(const Sought& key) {
    return Order::probe_for(key);
  }
  static Probe<Key> probe_of(const KeySlot<Key>& key) { return probe_for(key.element.get()); }
  static Probe<Key> probe_of(const Found& found) { return probe_of(found.key); }

  // Each gives a test of the tree's keys, which holds for the first few.
  template <class Sought>
  auto before(const Probe<Sought>& probe) const {
    return [this, probe](const KeySlot<Key>& own) { return order_.is_before(own, probe); };
  }
  template <class Sought>
  auto up_to(const Probe<Sought>& probe) const {
    return [this, probe](const KeySlot<Key>& own) { return !order_.is_after(own, probe); };
  }
  static auto none() {
    return [](const KeySlot<Key>& /*own*/) { return false; };
  }
  static auto all() {
    return [](const KeySlot<Key>& /*own*/) { return true; };
  }

  template <class Sought>
  Found find(const Probe<Sought>& probe) const {
    Node* const root = libtm::load(root_);
    if (root == nullptr) return {};
    const Step<Key> leaf = detail::descend(root, up_to(probe), [](const Step<Key>& /*branch*/) {});
    if constexpr (!std::is_same_v<Sought, Key> && Order::kOutlivesEntry) {
      if (leaf.position == 0) return find_in_previous_leaf(probe);
    }
    return last_passed(leaf, probe);
  }

  Element<Value>* find_again(const Found& found) const {
    return found.leaf.is_current() ? found.value : find(probe_of(found.key)).value;
  }

  // Gives the old entry, if there is one.
  template <class Sought, class MakeValue>
  Found find_or_add(const Probe<Sought>& probe, MakeValue make_value) {
    Path<Key> path;
    path.seek(libtm::load(root_), up_to(probe));
    if (path.levels() != 0) {
      if (const Found old = last_passed(path[0], probe); old.value != nullptr) return old;
    }
    auto entry = detail::make_entry<Key, Value>(probe, make_value);
    OnFailure drop([&] { entry.key.element.retire(), entry.item.retire(); });
    if constexpr (!std::is_same_v<Sought, Key>)
      entry.key = {entry.key.element, probe_of(entry.key).digest};
    if (path.levels() == 0) {
      libtm::store(root_, build(0, &entry, 1));
    } else {
      splice(path, 0, 0, &entry, 1);
    }
    drop.dismiss();
    size_.add(1);
    return {};
  }

  template <class Sought>
  bool erase(const Probe<Sought>& probe) {
    Path<Key> path;
    path.seek(libtm::load(root_), up_to(probe));
    if (!path.reach_previous()) return false;
    const Element<Key> key = path[0].key_at(path[0].position).element;
    if (order_.is_before(path[0].key_at(path[0].position), probe)) return false;
    const Element<Value>& value = value_at(path[0]);
    remove<Element<Value>>(path, 0);
    key.retire();
    detail::retire_slot(value);
    size_.add(-1);
    return true;
  }

  std::size_t size() const { return size_.total(); }
  bool empty() const { return libtm::load(root_) == nullptr; }

  void clear() {
    if (Node* root = libtm::load(root_)) retire_all(root);
    libtm::store(root_, nullptr);
    size_.clear();
  }

  // Calls visit(key, slot of the value) until that returns false: forwards from the first key that
  // fails is_before(), or backwards from the last that passes. Only if MayChange may visit() change
  // the tree, and the walk then goes on from that key in the tree as it has become.
  template <bool GoesBack, bool MayChange, class IsBefore, class Visit>
  void walk(IsBefore is_before, Visit visit) const {
    Path<Key> path;
    path.seek(libtm::load(root_), is_before);
    while (GoesBack ? path.reach_previous() : path.reach_next()) {
      const KeySlot<Key>& key = path[0].key_at(path[0].position);
      if (!visit(key, value_at(path[0]))) return;
      if (MayChange && !path.is_current(GoesBack)) {
        seek_past<GoesBack>(path, key);
      } else if (!GoesBack) {
        ++path[0].position;
      }
    }
  }

  template <class Visit>
  void for_each(Visit visit) const {
    walk<false, false>(none(), [&](const KeySlot<Key>& key, const Element<Value>& value) {
      return visit(key.element, value), true;
    });
  }

 private:
  static constexpr unsigned kSlots = Permutation::kSlots;
  static constexpr unsigned kMostToCompact = 12;  // or the copy would soon be used up too
  static constexpr unsigned kMostToMerge = 10;
  static constexpr unsigned kNearlyEmpty = 3;

  static Element<Value>& value_at(const Step<Key>& leaf) {
    return leaf.template item_at<Element<Value>>(leaf.position);
  }

  // The entry before the leaf's position, if it is the one sought.
  template <class Sought>
  Found last_passed(Step<Key> leaf, const Probe<Sought>& probe) const {
    if (leaf.position-- == 0 || order_.is_before(leaf.key_at(leaf.position), probe)) return {};
    return {&value_at(leaf), leaf.key_at(leaf.position), leaf};
  }

  // Another type may match several keys, and so one that only a branch still has.
  template <class Sought>
  Found find_in_previous_leaf(const Probe<Sought>& probe) const {
    Path<Key> path;
    path.seek(libtm::load(root_), up_to(probe));
    if (!path.reach_previous()) return {};
    ++path[0].position;
    return last_passed(path[0], probe);
  }

  template <bool GoesBack>
  [[gnu::noinline]] void seek_past(Path<Key>& path, const KeySlot<Key>& key) const {
    if constexpr (GoesBack) {
      path.seek(libtm::load(root_), before(probe_of(key)));
    } else {
      path.seek(libtm::load(root_), up_to(probe_of(key)));
    }
  }

  // ---- Whole nodes ----

  template <class Item>
  static Node* fill(void* block, unsigned height, const Entry<Key, Item>* entries, unsigned count) {
    auto* const node = ::new (block) BNodeOf<Key, Item>;
    node->order = Permutation::identity(count);
    node->claimed.store(count, std::memory_order_relaxed);
    node->height = height;
    for (unsigned slot = 0; slot < count; ++slot) {
      node->keys[slot] = entries[slot].key;
      node->items[slot] = entries[slot].item;
    }
    return node;
  }

  template <class Item>
  static Node* build(unsigned height, const Entry<Key, Item>* entries, unsigned count) {
    return fill(or_throw(tm_malloc(sizeof(BNodeOf<Key, Item>))), height, entries, count);
  }

  // Appends the entries at the positions [from, to).
  template <class Item>
  static Entry<Key, Item>* gather(Entry<Key, Item>* end, const Step<Key>& step, unsigned from,
                                  unsigned to) {
    for (unsigned at = from; at < to; ++at)
      *end++ = {step.key_at(at), detail::load_slot(step.template item_at<Item>(at))};
    return end;
  }

  // A walk or a modify of this transaction may be standing on it.
  static void retire(Node* node) {
    libtm::store(node->order, Permutation::identity(0));
    tm_free(node);
  }

  static void retire_all(Node* node) {
    for (auto step = Step<Key>::into(node); step.position < step.order.count(); ++step.position) {
      if (node->height != 0) {
        retire_all(libtm::load(step.link()));
      } else {
        step.key_at(step.position).element.retire();
        detail::retire_slot(value_at(step));
      }
    }
    retire(node);
  }

  static void destroy(Node* node) {
    for (Step<Key> step{node, node->order, 0}; step.position < step.order.count();
         ++step.position) {
      if (node->height != 0) {
        destroy(step.link());
      } else {
        step.key_at(step.position).element.destroy();
        value_at(step).destroy();
      }
    }
    std::free(node);
  }

  Node*& link_to(Path<Key>& path, unsigned height) {
    return height + 1 == path.levels() ? root_ : path[height + 1].link();
  }

  // ---- Adding. Nothing is linked until all that is needed has been allocated. ----

  // Puts the entries at the step's position, in place of `removed` others. The path stays true
  // unless the node grows.
  template <class Item>
  void splice(Path<Key>& path, unsigned height, unsigned removed, const Entry<Key, Item>* entries,
              unsigned count) {
    Step<Key>& step = path[height];
    const unsigned first = step.node->claim(count);
    if (first == kSlots) return rebuild(path, height, removed, entries, count);
    if (removed != 0) step.order = step.order.without(step.position);
    for (unsigned i = 0; i < count; ++i) {
      step.node->keys[first + i] = entries[i].key;
      static_cast<BNodeOf<Key, Item>*>(step.node)->items[first + i] = entries[i].item;
      step.order = step.order.with(step.position + i, first + i);
    }
    libtm::store(step.node->order, step.order);
  }

  template <class Item>
  [[gnu::noinline]] void rebuild(Path<Key>& path, unsigned height, unsigned removed,
                                 const Entry<Key, Item>* entries, unsigned count) {
    const Step<Key> old = path[height];
    Entry<Key, Item> all[kSlots + 1];
    Entry<Key, Item>* end = std::copy_n(entries, count, gather(all, old, 0, old.position));
    end = gather(end, old, old.position + removed, old.order.count());
    const auto total = static_cast<unsigned>(end - all);
    if (total <= kMostToCompact || removed == count) {
      path[height] = {build(height, all, total), Permutation::identity(total), old.position};
      libtm::store(link_to(path, height), path[height].node);
    } else {
      // Keys that only ascend would never fill the left one.
      const bool is_append = old.position + count == total && is_rightmost(path, height);
      split(path, height, all, is_append ? total - 1 : total / 2, total);
    }
    retire(old.node);
  }

  static bool is_rightmost(Path<Key>& path, unsigned height) {
    while (++height < path.levels() && path[height].position + 1 == path[height].order.count()) {
    }
    return height == path.levels();
  }

  template <class Item>
  void split(Path<Key>& path, unsigned height, const Entry<Key, Item>* all, unsigned to_left,
             unsigned total) {
    Entry<Key, Node*> halves[] = {{all[0].key, nullptr}, {all[to_left].key, nullptr}};
    OnFailure drop([&] { tm_free(halves[0].item), tm_free(halves[1].item); });
    halves[0].item = build(height, all, to_left);
    halves[1].item = build(height, all + to_left, total - to_left);
    if (height + 1 == path.levels()) {
      libtm::store(root_, build(height + 1, halves, 2));
      size_.spread();
    } else {
      halves[0].key = path[height + 1].key_at(path[height + 1].position);
      splice(path, height + 1, 1, halves, 2);
    }
    drop.dismiss();
  }

  // ---- Removing ----

  // Removes the entry at the step's position, and the nodes that this leaves empty.
  template <class Item>
  void remove(Path<Key>& path, unsigned height) {
    Step<Key>& step = path[height];
    if (step.order.count() == 1) {
      height + 1 == path.levels() ? libtm::store(root_, nullptr) : remove<Node*>(path, height + 1);
      return retire(step.node);
    }
    if (!Order::kOutlivesEntry && step.position == 0) raise_least_key(path, height);
    step.order = step.order.without(step.position);
    libtm::store(step.node->order, step.order);
    if (step.order.count() <= kNearlyEmpty) shrink<Item>(path, height);
  }

  // The node's second key is about to be its least, which a branch above may have to know.
  [[gnu::noinline]] void raise_least_key(Path<Key>& path, unsigned height) {
    const KeySlot<Key>& least = path[height].key_at(1);
    while (++height < path.levels() && path[height].position == 0) {
    }
    if (height == path.levels()) return;
    const Entry<Key, Node*> entry{least, path[height - 1].node};
    splice(path, height, 1, &entry, 1);
  }

  // Without memory the node stays as it is.
  template <class Item>
  [[gnu::noinline]] void shrink(Path<Key>& path, unsigned height) {
    const Step<Key>& own = path[height];
    if (height + 1 == path.levels()) {
      if (height == 0 || own.order.count() != 1) return;
      libtm::store(root_, libtm::load(own.template item_at<Node*>(0)));
      return retire(own.node);
    }
    Step<Key>& parent = path[height + 1];
    if (parent.order.count() == 1) return;
    parent.position = std::max(parent.position, 1U);
    Node*& left_link = parent.template item_at<Node*>(parent.position - 1);
    const auto left = Step<Key>::into(libtm::load(left_link));
    const auto right = Step<Key>::into(libtm::load(parent.link()));
    const unsigned total = left.order.count() + right.order.count();
    void* const block = total <= kMostToMerge ? tm_malloc(sizeof(BNodeOf<Key, Item>)) : nullptr;
    if (block == nullptr) return;
    Entry<Key, Item> all[kMostToMerge];
    Entry<Key, Item>* const middle = gather(all, left, 0, left.order.count());
    gather(middle, right, 0, right.order.count());
    if (height != 0) middle->key = parent.key_at(parent.position);
    libtm::store(left_link, fill(block, height, all, total));
    retire(left.node);
    retire(right.node);
    remove<Node*>(path, height + 1);
  }

  Node* root_ = nullptr;
  Order order_;
  Count size_;
};

}  // namespace libtm::detail

#endif
