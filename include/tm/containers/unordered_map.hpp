// libtm::unordered_map. Included by <tm/containers.hpp>.
//
// Chains hang from a power of two of buckets. Doubling them changes only the mask: a new bucket's
// keys stay in its parent, the one without its top bit, until an insertion moves them over.
#ifndef LIBTM_CONTAINERS_UNORDERED_MAP_HPP
#define LIBTM_CONTAINERS_UNORDERED_MAP_HPP

#include <cstddef>
#include <functional>
#include <new>
#include <optional>
#include <type_traits>
#include <utility>

#include "count.hpp"
#include "nodes.hpp"
#include "segments.hpp"

namespace libtm {

template <class Key, class Value, class Hash = std::hash<Key>, class Equal = std::equal_to<Key>>
class [[gnu::abi_tag("v2")]] unordered_map {
 public:
  using key_type = Key;
  using mapped_type = Value;

  unordered_map() : unordered_map(Hash()) {}
  explicit unordered_map(Hash hash, Equal equal = Equal())
      : hash_(std::move(hash)), equal_(std::move(equal)) {}

  std::optional<Value> find(const Key& key) const {
    return detail::operate(
        "libtm::unordered_map::find",
        [&]() -> std::optional<Value> {
          const Node* node = search(key, hash_of(key)).node;
          if (node == end()) return std::nullopt;
          return std::optional<Value>(std::in_place, node->value.load());
        },
        read_only);
  }

  bool contains(const Key& key) const {
    return detail::operate(
        "libtm::unordered_map::contains", [&] { return search(key, hash_of(key)).node != end(); },
        read_only);
  }

  // Each of these two is true if the key is new. insert leaves an old one's value alone.
  bool insert(const Key& key, const Value& value) { return put(key, value, false); }
  bool insert_or_assign(const Key& key, const Value& value) { return put(key, value, true); }

  bool erase(const Key& key) {
    return detail::operate("libtm::unordered_map::erase", [&] {
      const Place place = search(key, hash_of(key));
      if (place.node == end()) return false;
      libtm::store(*place.link, libtm::load(place.node->following));
      detail::retire_node(place.node);
      state_->size.add(-1);
      return true;
    });
  }

  // It conflicts with every insertion and removal.
  std::size_t size() const { return state_->size.total(); }
  bool empty() const { return size() == 0; }

  void clear() {
    detail::operate("libtm::unordered_map::clear", [&] {
      for_each_chain([](Node*& bucket, Node* node) {
        for (; node != end(); node = libtm::load(node->following)) detail::retire_node(node);
        libtm::store(bucket, end());
      });
      state_->size.clear();
    });
  }

  // Calls visit(key, value) for each entry that the map had at the call.
  template <class Visit>
  void for_each(Visit && visit) const {
    libtm::atomically(
        read_only,
        [&] {
          detail::Snapshot<Node> entries;
          for_each_chain([&](Node*& /*bucket*/, const Node* node) {
            for (; node != end(); node = libtm::load(node->following)) entries.add(*node);
          });
          entries.for_each(visit);
        },
        "libtm::unordered_map::for_each");
  }

 private:
  static constexpr unsigned kFirstBits = 8;
  // Only an insertion into a chain so long reads the size, so that few conflict over it.
  static constexpr std::size_t kLongChain = 4;
  static constexpr std::size_t kGroup = 8;  // of buckets that get their keys together
  // Any other hash may be slow, or throw in the middle of a move.
  static constexpr bool kKeepsHash =
      !std::is_scalar_v<Key> || !std::is_same_v<Hash, std::hash<Key>>;

  struct KeptHash {
    std::size_t hash;
  };
  struct NoHash {
    NoHash(std::size_t /*hash*/) {}
  };
  using HashPart = std::conditional_t<kKeepsHash, KeptHash, NoHash>;

  struct Node : HashPart, detail::EntryNode<Key, Value> {
    Node(std::size_t its_hash, const Key& its_key, const Value& its_value)
        : HashPart{its_hash}, detail::EntryNode<Key, Value>(its_key, its_value) {}

    Node* following = nullptr;
  };

  struct State {
    State() {
      if (!buckets.try_reach(0)) throw std::bad_alloc();
      for (std::size_t index = 0; index <= mask; ++index) buckets[index] = end();
    }
    ~State() {
      for (std::size_t index = 0; index <= mask; ++index) {
        for (Node* node = buckets[index]; node != nullptr && node != end();)
          detail::destroy_and_free<Node>(std::exchange(node, node->following));
      }
    }

    std::size_t mask = (std::size_t{1} << kFirstBits) - 1;
    detail::Segments<Node*, kFirstBits> buckets;
    detail::Count size;
  };

  struct Place {
    Node** link;  // that points to the node
    Node* node;   // or end()
    std::size_t bucket;
    std::size_t passed;
  };

  // Ends a chain. Null is a bucket whose keys are still in its parent.
  static Node* end() { return reinterpret_cast<Node*>(alignof(Node)); }
  static std::size_t top_bit(std::size_t index) {
    return std::size_t{1} << (63 - __builtin_clzl(index));
  }

  // std::hash of an integer is the integer.
  std::size_t hash_of(const Key& key) const {
    const auto product =
        __extension__ static_cast<unsigned __int128>(hash_(key)) * 0x9e3779b97f4a7c15U;
    const auto folded = static_cast<std::size_t>(product ^ product >> 64);
    return folded ^ folded >> 32;
  }

  std::size_t hash_in(const Node& node) const {
    if constexpr (kKeepsHash) {
      return node.hash;
    } else {
      return hash_of(node.key.get());
    }
  }

  Place search(const Key& key, std::size_t hash) const {
    Place place{nullptr, nullptr, hash & libtm::load(state_->mask), 0};
    for (;; place.bucket -= top_bit(place.bucket)) {
      place.link = &state_->buckets[place.bucket];
      place.node = libtm::load(*place.link);
      if (place.node != nullptr) break;
    }
    for (; place.node != end(); place.node = libtm::load(*place.link), ++place.passed) {
      if ((!kKeepsHash || hash_in(*place.node) == hash) && equal_(place.node->key.get(), key))
        break;
      place.link = &place.node->following;
    }
    return place;
  }

  bool put(const Key& key, const Value& value, bool assigns) {
    return detail::operate("libtm::unordered_map::insert", [&] {
      const std::size_t hash = hash_of(key);
      const Place place = search(key, hash);
      if (place.node == end()) {
        add(place, detail::create_node<Node>(hash, key, value), hash);
      } else if (assigns) {
        assign(place, value, hash);
      }
      return place.node == end();
    });
  }

  void assign(const Place& place, const Value& value, [[maybe_unused]] std::size_t hash) {
    if constexpr (detail::kChangesInPlace<Value>) {
      place.node->value.store(value);
    } else {
      Node* fresh = detail::create_node<Node>(hash, place.node->key.get(), value);
      fresh->following = libtm::load(place.node->following);
      libtm::store(*place.link, fresh);
      detail::retire_node(place.node);
    }
  }

  void add(const Place& place, Node* fresh, std::size_t hash) {
    const std::size_t mask = libtm::load(state_->mask);
    const std::size_t bucket = hash & mask;
    for (std::size_t i = 0; i < kGroup && bucket != place.bucket; ++i)
      move_keys(bucket ^ i, place.bucket ^ i);
    fresh->following = libtm::load(state_->buckets[bucket]);
    libtm::store(state_->buckets[bucket], fresh);
    state_->size.add(1);
    // Without memory the chains just grow longer.
    if (place.passed >= kLongChain && size() > mask / 4 * 3 && state_->buckets.try_reach(mask + 1))
      libtm::store(state_->mask, 2 * mask + 1);
  }

  void move_keys(std::size_t bucket, std::size_t ancestor) {
    const std::size_t mask = 2 * top_bit(bucket) - 1;
    Node* taken = end();
    Node** link = &state_->buckets[ancestor];
    for (Node* node; (node = libtm::load(*link)) != end();) {
      if ((hash_in(*node) & mask) != bucket) {
        link = &node->following;
        continue;
      }
      libtm::store(*link, libtm::load(node->following));
      libtm::store(node->following, std::exchange(taken, node));
    }
    libtm::store(state_->buckets[bucket], taken);
  }

  template <class Visit>
  void for_each_chain(Visit visit) const {
    for (std::size_t index = 0, mask = libtm::load(state_->mask); index <= mask; ++index) {
      Node* first = libtm::load(state_->buckets[index]);
      if (first != nullptr && first != end()) visit(state_->buckets[index], first);
    }
  }

  detail::Contents<State> state_;
  Hash hash_;
  Equal equal_;
};

}  // namespace libtm

#endif
