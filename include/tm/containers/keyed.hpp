// The operations that libtm::map and libtm::unordered_map share. Included by <tm/containers.hpp>.
#ifndef LIBTM_CONTAINERS_KEYED_HPP
#define LIBTM_CONTAINERS_KEYED_HPP

#include <cstddef>
#include <cstdint>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "element.hpp"

namespace libtm::detail {

// A key that lies apart has a digest beside it, which spares most looks at the key itself.
template <class Key, bool = kLiesInPlace<Key>>
struct KeySlot {
  KeySlot() = default;
  KeySlot(Element<Key> its_element, std::uint64_t /*digest*/) : element(its_element) {}

  Element<Key> element;
};

template <class Key>
struct KeySlot<Key, false> {
  KeySlot() = default;
  KeySlot(Element<Key> its_element, std::uint64_t its_digest)
      : element(its_element), digest(its_digest) {}

  Element<Key> element;
  std::uint64_t digest;
};

template <class Key, class Item>
struct Entry {
  KeySlot<Key> key;
  Item item;
};

// What a look-up is given, which need not be a Key.
template <class Sought>
struct Probe {
  const Sought& key;
  std::uint64_t digest;
};

template <class Key, class Value, class Sought, class MakeValue>
Entry<Key, Element<Value>> make_entry(const Probe<Sought>& probe, MakeValue& make_value) {
  Element<Key> key;
  if constexpr (std::is_same_v<Sought, Key>) {
    key = detail::adopt_copy(probe.key);
  } else {
    key = Element<Key>::adopt(Element<Key>::make(probe.key));
  }
  OnFailure drop([&] { key.retire(); });
  const Element<Value> value = make_value();
  drop.dismiss();
  return {{key, probe.digest}, value};
}

template <class Function, class = void>
inline constexpr bool kIsTransparent = false;

template <class Function>
inline constexpr bool kIsTransparent<Function, std::void_t<typename Function::is_transparent>> =
    true;

// As the type of a parameter, it is deduced only if the map looks up by other types.
template <bool IsTransparent>
struct Lookup {
  template <class Sought, class Key>
  using Type = Key;
};

template <>
struct Lookup<true> {
  template <class Sought, class Key>
  using Type = Sought;
};

template <class Visit, class Key, class Value>
inline constexpr bool kReturnsBool =
    std::is_same_v<std::invoke_result_t<Visit&, const Key&, const Value&>, bool>;

#define LIBTM_FOR_EACH_CANNOT_STOP_                                                               \
  [[deprecated(                                                                                   \
      "libtm: for_each ignores what the visitor returns; use map::scan to stop early, or return " \
      "nothing")]]

// `Index` is the data structure. Its members are called inside a transaction, and do what may throw
// before they change anything. After a call of the program's function the container may be gone,
// while its index lasts.
template <class Key, class Value, class Index, bool IsTransparent>
class Keyed {
 protected:
  template <class Sought>
  using Given = typename Lookup<IsTransparent>::template Type<Sought, Key>;

  // So that -DLIBTM_CONST_FIND refuses `map.find(key)->push_back(7)`, which changes a temporary.
#ifdef LIBTM_CONST_FIND
  using Copy = const std::optional<Value>;
#else
  using Copy = std::optional<Value>;
#endif

 public:
  using key_type = Key;
  using mapped_type = Value;

  // A copy. Use modify to change the value.
  template <class Sought = Key>
  Copy find(const Given<Sought>& key) const {
    if constexpr (kIsCopyable<Value>) {
      const auto copy = [&](const auto& probe) -> std::optional<Value> {
        const Element<Value>* slot = index_->find(probe).value;
        if (slot == nullptr) return std::nullopt;
        return std::optional<Value>(std::in_place, detail::load_slot(*slot).get());
      };
      return operate_on(accepted(key), copy, read_only);
    } else {
      detail::refuse_copy_out<Value>();
    }
  }

  template <class Sought = Key>
  bool contains(const Given<Sought>& key) const {
    return operate_on(
        accepted(key), [&](const auto& probe) { return index_->find(probe).value != nullptr; },
        read_only);
  }

  // These two call look(const Value&) or change(Value&) if the key is there, and say whether it
  // was.
  template <class Sought = Key, class Look>
  bool read(const Given<Sought>& key, Look&& look) const {
    return join_or_begin(
        Index::kSite,
        [&] {
          const Element<Value>* slot = search(key).value;
          if (slot != nullptr) look(detail::load_slot(*slot).get());
          return slot != nullptr;
        },
        read_only);
  }

  template <class Sought = Key, class Change>
  bool modify(const Given<Sought>& key, Change&& change) {
    return detail::run_change<Value>(Index::kSite, [&] {
      const auto found = search(key);
      if (found.value != nullptr) change_value(*index_, found, change);
      return found.value != nullptr;
    });
  }

  // Each of these four is true if the key is new. The first is modify, after inserting Value()
  // then.
  template <class Sought = Key, class Change>
  bool upsert(const Given<Sought>& key, Change&& change) {
    static_assert(kBuilds<void, Value>,
                  "libtm: upsert needs a value with a default constructor; use try_emplace");
    return detail::run_change<Value>(Index::kSite, [&] {
      Index& index = *index_;
      const auto& sought = accepted(key);
      const auto probe = index.probe_for(sought);
      const auto old = index.find_or_add(probe, make_default);
      if (old.value != nullptr) return change_value(index, old, change), false;
      const auto fresh = index.find(probe);
      try {
        change_value(index, fresh, change);
      } catch (const rollback&) {
        throw;
      } catch (...) {
        index.erase(index.probe_of(fresh));
        throw;
      }
      return true;
    });
  }

  template <class Sought = Key, class... Arguments>
  bool try_emplace(const Given<Sought>& key, Arguments&&... arguments) {
    if constexpr (!kBuildsRepeatedly<Value, Arguments...>) {
      if (!is_inside() && contains<Sought>(key)) return false;  // before the arguments are used up
    }
    return detail::emplace<Value>(
        Index::kSite,
        [&](auto make) {
          return index_->find_or_add(index_->probe_for(accepted(key)), make).value == nullptr;
        },
        std::forward<Arguments>(arguments)...);
  }

  bool insert(const Key& key, const Value& value) { return put(key, value, false); }
  bool insert_or_assign(const Key& key, const Value& value) { return put(key, value, true); }

  template <class Sought = Key>
  bool erase(const Given<Sought>& key) {
    return operate_on(accepted(key), [&](const auto& probe) { return index_->erase(probe); });
  }

  // It conflicts with every insertion and removal.
  std::size_t size() const {
    return operate(
        Index::kSite, [&] { return index_->size(); }, read_only);
  }

  void clear() {
    operate(Index::kSite, [&] { index_->clear(); });
  }

  // Calls visit(key, value) for each entry that the map had at the call.
  template <class Visit, std::enable_if_t<!kReturnsBool<Visit, Key, Value>, int> = 0>
  void for_each(Visit&& visit) const {
    visit_all(visit);
  }
  template <class Visit, std::enable_if_t<kReturnsBool<Visit, Key, Value>, int> = 0>
  LIBTM_FOR_EACH_CANNOT_STOP_ void for_each(Visit&& visit) const {
    visit_all(visit);
  }

 protected:
  template <class... Functions>
  explicit Keyed(std::in_place_t tag, Functions... functions)
      : index_(tag, std::move(functions)...) {}
  ~Keyed() = default;

  // The argument, or the key that it converts to if the map's functions cannot take it.
  template <class Sought>
  static decltype(auto) accepted(const Sought& key) {
    if constexpr (std::is_same_v<Sought, Key> || Index::template kAccepts<Sought>) {
      return (key);
    } else {
      return [&]() -> Key { return key; }();
    }
  }

  // list(add) gives the entries. They are all read first, so that the visitor may change the map.
  template <class Visit, class List>
  void visit_entries(Visit& visit, List list) const {
    libtm::atomically(
        read_only,
        [&] {
          std::vector<std::pair<Element<Key>, Element<Value>>> entries;
          entries.reserve(kUsualVisit);
          list([&](const Element<Key>& key, const Element<Value>& slot) {
            entries.emplace_back(key, detail::load_slot(slot));
          });
          for (const auto& [key, value] : entries) visit(key.get(), value.get());
        },
        Index::kSite);
  }

  Contents<Index> index_;

 private:
  static constexpr std::size_t kUsualVisit = 32;

  template <class Sought>
  auto search(const Sought& key) const {
    return index_->find(index_->probe_for(accepted(key)));
  }

  // Hashing before the begin lets a cache miss on the key overlap those of the operation before.
  template <class Sought, class Body>
  auto operate_on(const Sought& key, Body body, options how = {}) const {
    const auto probe = index_->probe_for(key);
    return operate(
        Index::kSite, [&] { return body(probe); }, how);
  }

  static auto make_default() {
    if constexpr (kBuilds<void, Value>) {
      return Element<Value>::adopt(Element<Value>::make());
    } else {
      return Element<Value>();
    }
  }

  template <class Found, class Change>
  static void change_value(Index& index, const Found& found, Change& change) {
    detail::change_slot(*found.value, change, [&] { return index.find_again(found); });
  }

  bool put(const Key& key, const Value& value, bool assigns) {
    return operate_on(key, [&](const auto& probe) {
      const auto make = [&] { return detail::adopt_copy(value); };
      Element<Value>* const old = index_->find_or_add(probe, make).value;
      if (old != nullptr && assigns) detail::assign_slot(*old, value);
      return old == nullptr;
    });
  }

  template <class Visit>
  void visit_all(Visit& visit) const {
    visit_entries(visit, [&](auto add) { index_->for_each(add); });
  }
};

}  // namespace libtm::detail

#endif
