// The nodes of libtm::map, and a path through them. Included by <tm/containers.hpp>.
//
// A node's slots are in no order, and one word lists those in use, as in Masstree (Mao, Kohler and
// Morris, EuroSys 2012). A slot is filled once and never reused, so its key is read with plain
// loads. A transaction thus logs two reads for each level, and most changes write one word.
#ifndef LIBTM_CONTAINERS_BTREE_NODES_HPP
#define LIBTM_CONTAINERS_BTREE_NODES_HPP

#include <atomic>
#include <cstddef>
#include <cstdint>

#include "keyed.hpp"

namespace libtm::detail {

// Four bits for the number of entries, and four for the slot of each, in key order.
class Permutation {
 public:
  static constexpr unsigned kSlots = 15;

  Permutation() = default;
  static Permutation identity(unsigned count) {
    return {(0xedcba9876543210 & ((std::uint64_t{1} << 4 * count) - 1)) << 4 | count};
  }

  unsigned count() const { return bits_ & 15; }
  unsigned slot(unsigned position) const { return bits_ >> 4 >> 4 * position & 15; }

  Permutation with(unsigned position, unsigned slot) const {
    const std::uint64_t below = mask_below(position);
    return {((bits_ & ~below) << 4 | (below + 1) * slot | (bits_ & below)) + 1};
  }
  Permutation without(unsigned position) const {
    const std::uint64_t below = mask_below(position);
    return {((bits_ >> 4 & ~below) | (bits_ & below)) - 1};
  }

  bool operator==(Permutation other) const { return bits_ == other.bits_; }

 private:
  Permutation(std::uint64_t bits) : bits_(bits) {}
  static std::uint64_t mask_below(unsigned position) {
    return (std::uint64_t{16} << 4 * position) - 1;
  }

  std::uint64_t bits_;
};

// In a branch, each key is the least under its child. The first is never looked at.
template <class Key>
struct BNode {
  // The first of that many slots, which are now the caller's, or kSlots. No rollback gives them
  // back. Relaxed: the store of a permutation publishes what they hold.
  TM_MARK_("pure") unsigned claim(unsigned count) {
    unsigned first = claimed.load(std::memory_order_relaxed);
    if (first + count > Permutation::kSlots) return Permutation::kSlots;
    if ((tm_current->paths & TM_PATH_PLAIN_WRITE) != 0) {
      claimed.store(first + count, std::memory_order_relaxed);
      return first;
    }
    note_unrepeatable(this);
    first = claimed.fetch_add(count, std::memory_order_relaxed);
    return first + count <= Permutation::kSlots ? first : Permutation::kSlots;
  }

  // How many keys, from `first` on, are before what is sought, plus `first`.
  template <class IsBefore>
  [[gnu::always_inline]] unsigned rank(Permutation seen, unsigned first, IsBefore is_before) const {
    for (unsigned left = seen.count() - first; left != 0;) {
      const unsigned half = left / 2;
      const bool goes_right = is_before(keys[seen.slot(first + half)]);
      first += goes_right ? left - half : 0;
      left = half;
    }
    return first;
  }

  Permutation order;  // empty once the node is unlinked
  std::atomic<unsigned> claimed;
  unsigned height;  // 0 for a leaf
  KeySlot<Key> keys[Permutation::kSlots];
};

// Items change in place: a leaf's values, and a branch's links to its children.
template <class Key, class Item>
struct BNodeOf : BNode<Key> {
  Item items[Permutation::kSlots];
};

// A node as the transaction has read it, and a position in it.
template <class Key>
struct Step {
  // The node's cache lines are fetched together, rather than one at each comparison.
  [[gnu::always_inline]] static Step into(BNode<Key>* node) {
    constexpr std::size_t kBytes = sizeof(BNodeOf<Key, BNode<Key>*>);
    for (std::size_t at = kCacheLine; at < kBytes; at += kCacheLine)
      __builtin_prefetch(reinterpret_cast<const char*>(node) + at);
    return {node, libtm::load(node->order), 0};
  }

  const KeySlot<Key>& key_at(unsigned at) const { return node->keys[order.slot(at)]; }
  template <class Item>
  Item& item_at(unsigned at) const {
    return static_cast<BNodeOf<Key, Item>*>(node)->items[order.slot(at)];
  }
  BNode<Key>*& link() const { return item_at<BNode<Key>*>(position); }
  bool is_current() const { return libtm::load(node->order) == order; }

  BNode<Key>* node;
  Permutation order;
  unsigned position;
};

// Gives the step into the leaf, whose position is that of the first key for which is_before() is
// false, or its end. It calls pass(step) for each branch on the way.
template <class Key, class IsBefore, class Pass>
[[gnu::always_inline]] inline Step<Key> descend(BNode<Key>* node, IsBefore is_before, Pass pass) {
  for (;;) {
    Step<Key> step = Step<Key>::into(node);
    const unsigned skipped = node->height != 0 ? 1 : 0;
    step.position = node->rank(step.order, skipped, is_before) - skipped;
    if (skipped == 0) return step;
    pass(step);
    node = libtm::load(step.link());
  }
}

// The steps from the root to a leaf, by height.
template <class Key>
class Path {
 public:
  // The root may be null.
  template <class IsBefore>
  [[gnu::always_inline]] void seek(BNode<Key>* root, IsBefore is_before) {
    levels_ = root != nullptr ? root->height + 1 : 0;
    if (root == nullptr) return;
    steps_[0] = detail::descend(root, is_before,
                                [&](const Step<Key>& step) { steps_[step.node->height] = step; });
  }

  unsigned levels() const { return levels_; }
  Step<Key>& operator[](unsigned height) { return steps_[height]; }

  // These two go to the entry at the leaf's position, or the one before it. False if there is none.
  bool reach_next() {
    if (levels_ != 0 && steps_[0].position < steps_[0].order.count()) return true;
    unsigned height = 1;
    while (height < levels_ && steps_[height].position + 1 == steps_[height].order.count())
      ++height;
    if (height >= levels_) return false;
    for (++steps_[height].position; height != 0; --height)
      steps_[height - 1] = Step<Key>::into(libtm::load(steps_[height].link()));
    return true;
  }

  bool reach_previous() {
    unsigned height = 0;
    while (height < levels_ && steps_[height].position == 0) ++height;
    if (height == levels_) return false;
    for (--steps_[height].position; height != 0; --height) {
      Step<Key>& below = steps_[height - 1] = Step<Key>::into(libtm::load(steps_[height].link()));
      below.position = below.order.count() - 1;
    }
    return true;
  }

  // Whether the transaction has changed nothing since that the move to the next entry depends on.
  bool is_current(bool goes_back) const {
    for (unsigned height = 0; height < levels_; ++height) {
      const Step<Key>& step = steps_[height];
      if (!step.is_current()) return false;
      if (step.position != (goes_back ? 0 : step.order.count() - 1)) break;
    }
    return true;
  }

 private:
  static constexpr unsigned kMostLevels = 24;  // each takes six times the insertions of the last

  Step<Key> steps_[kMostLevels];
  unsigned levels_;
};

}  // namespace libtm::detail

#endif
