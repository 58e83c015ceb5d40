// What the containers are made of. Included by <tm/containers.hpp>.
#ifndef LIBTM_CONTAINERS_NODES_HPP
#define LIBTM_CONTAINERS_NODES_HPP

#include <cstddef>
#include <memory>
#include <type_traits>
#include <vector>

#include "../access.hpp"
#include "../lifetime.hpp"
#include "../operation.hpp"
#include "../version.hpp"

namespace libtm::detail {

// Keeps words that different threads change off each other's cache lines, and their stripes' lock
// words too.
inline constexpr std::size_t kApart = 256;

// Such a value is changed where it lies. Any other never changes: its node is replaced.
template <class T>
inline constexpr bool kChangesInPlace =
    std::is_trivially_copyable_v<T>&& std::is_copy_assignable_v<T>&& kIsWord<T> &&
    alignof(T) == sizeof(T);

// A key or a value in a node. If its destructor only frees memory, it stays there until the node's
// batch is freed.
template <class T, bool = only_frees_memory_v<T>>
class Stored {
 public:
  static constexpr bool kWaitsForNode = !std::is_trivially_destructible_v<T>;

  explicit Stored(const T& value) : value_(value) {}

  const T& get() const { return value_; }
  // For a value, which may have been changed in place.
  [[gnu::always_inline]] decltype(auto) load() const {
    if constexpr (kChangesInPlace<T>) {
      return libtm::load(value_);
    } else {
      return get();
    }
  }
  void store(const T& value) { libtm::store(value_, value); }

  // When the transaction has unlinked the node: about what stays on the heap until the batch.
  std::size_t retire() { return detail::held_bytes(value_); }
  void disown() {}

 private:
  T value_;
};

// Any other lies apart, so that it can be destroyed at the commit while the node waits.
template <class T>
class Stored<T, false> {
 public:
  static constexpr bool kWaitsForNode = false;

  explicit Stored(const T& value) : version_(Version<T>::make(value)) {
    tm_adopt_version(version_.get());
  }

  const T& get() const {
    guarded([this] { tm_use_version(version_.get()); });
    return version_->value;
  }
  const T& load() const { return get(); }

  std::size_t retire() {
    tm_retire_version(version_.get());
    return 0;
  }
  void disown() { static_cast<void>(version_.release()); }

 private:
  typename Version<T>::Owner version_;
};

struct NoRetiree {};

// The base of a node that stores those types. The node has for_each_part(visit).
template <class... Held>
using NodeBase = std::conditional_t<(Stored<Held>::kWaitsForNode || ...), tm_retiree, NoRetiree>;

// For a node from libtm::create that this transaction has unlinked.
template <class Node>
void retire_node(Node* node) {
  std::size_t bytes = sizeof(Node);
  node->for_each_part([&](auto& part) { bytes += part.retire(); });
  if constexpr (std::is_base_of_v<tm_retiree, Node>) {
    tm_retire_on_commit(node, bytes);
  } else {
    tm_free(node);
  }
}

template <class Node>
void destroy_retired_node(tm_retiree* retiree) noexcept {
  auto* const node = static_cast<Node*>(retiree);
  node->for_each_part([](auto& part) { part.disown(); });
  destroy_and_free<Node>(node);
}

template <class Node, class... Arguments>
Node* create_node(const Arguments&... arguments) {
  Node* const node = libtm::create<Node>(arguments...);
  if constexpr (std::is_base_of_v<tm_retiree, Node>) node->destroy = destroy_retired_node<Node>;
  return node;
}

template <class T>
struct ValueNode : NodeBase<T> {
  explicit ValueNode(const T& its_value) : value(its_value) {}
  template <class Visit>
  void for_each_part(Visit visit) {
    visit(value);
  }

  Stored<T> value;
};

template <class Key, class Value>
struct EntryNode : NodeBase<Key, Value> {
  EntryNode(const Key& its_key, const Value& its_value) : key(its_key), value(its_value) {}
  template <class Visit>
  void for_each_part(Visit visit) {
    visit(key);
    visit(value);
  }

  Stored<Key> key;
  Stored<Value> value;
};

// Under TM_BEGIN a rollback jumps over frames. This has it destroy a local, which is still there
// when the rollback's destructors run. One that throws passes through here first.
template <class T>
class DestroyedByJump {
 public:
  explicit DestroyedByJump(T& local) : local_(std::addressof(local)) {
    if constexpr (!std::is_trivially_destructible_v<T>) tm_destroy_on_abort(destroy, local_);
  }
  DestroyedByJump(const DestroyedByJump&) = delete;
  DestroyedByJump& operator=(const DestroyedByJump&) = delete;
  ~DestroyedByJump() {
    if constexpr (!std::is_trivially_destructible_v<T>) tm_keep_on_abort(local_);
  }

 private:
  static void destroy(void* local) { std::destroy_at(static_cast<T*>(local)); }

  void* local_;
};

// Returns copy(place) for place = find(), and calls remove(place) in the same transaction unless
// that throws.
template <class Find, class Copy, class Remove>
auto take(const char* site, Find find, Copy copy, Remove remove) {
  const auto copy_then_remove = [&] {
    const auto place = find();
    auto value = copy(place);
    const DestroyedByJump<decltype(value)> guard(value);
    remove(place);
    return value;
  };
  if (tm_in_transaction() != 0) return copy_then_remove();
  // An exception cancels a transaction of its own, but a rollback would jump over the copy.
  return operate(site, [&] {
    const auto place = find();
    remove(place);
    return copy(place);
  });
}

// All of a container that transactions access lies on the heap, where it outlives the container for
// as long as a transaction's logs point to it.
template <class State>
class Contents {
 public:
  Contents() : block_(new Block()) {}
  Contents(const Contents&) = delete;
  Contents& operator=(const Contents&) = delete;
  ~Contents() { tm_abandon(block_); }

  State* operator->() const { return block_; }

 private:
  struct Block : tm_retiree, State {
    Block()
        : tm_retiree{[](tm_retiree* part) noexcept { delete static_cast<Block*>(part); }, nullptr} {
      tm_check_keep(this);
    }
  };

  Block* const block_;
};

// The entries of a map as a transaction has read them, so that a visitor may change the map.
template <class Node>
class Snapshot {
 public:
  void add(const Node& node) {
    entries_.push_back({std::addressof(node.key.get()), node.value.load()});
  }

  template <class Visit>
  void for_each(Visit& visit) const {
    for (const Entry& entry : entries_) visit(*entry.key, entry.value);
  }

 private:
  struct Entry {
    std::remove_reference_t<decltype(std::declval<const Node&>().key.get())>* key;
    decltype(std::declval<const Node&>().value.load()) value;
  };

  std::vector<Entry> entries_;
};

}  // namespace libtm::detail

#endif
