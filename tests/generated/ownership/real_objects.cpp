#include "real_objects.hpp"

#include <tm/containers.hpp>
#include <tm/tm.hpp>

#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <vector>

#include "counted.hpp"
#include "storage.hpp"

namespace ownership {
namespace {

// Each byte holds the same number.
template <std::size_t Size>
struct Bytes {
  unsigned char all[Size];
};

template <class T>
T from_value(const Value& value) {
  if constexpr (std::is_arithmetic_v<T>) {
    return static_cast<T>(value.number);
  } else if constexpr (std::is_same_v<T, std::string>) {
    return std::to_string(value.number) + " is too long to lie inside the string";
  } else if constexpr (std::is_same_v<T, Link>) {
    return value.link;
  } else if constexpr (std::is_base_of_v<Counted, T>) {
    return T(value);
  } else {
    T bytes;
    std::memset(&bytes, static_cast<int>(value.number), sizeof bytes);
    return bytes;
  }
}

template <class T>
Value to_value(const T& held) {
  if constexpr (std::is_arithmetic_v<T>) {
    return {static_cast<long>(held)};
  } else if constexpr (std::is_same_v<T, std::string>) {
    return {std::stol(held)};
  } else if constexpr (std::is_same_v<T, Link>) {
    return {0, held};
  } else if constexpr (std::is_base_of_v<Counted, T>) {
    return held.value();
  } else {
    if (std::memcmp(held.all, held.all + 1, sizeof held - 1) != 0) fail("a value is torn");
    return {held.all[0]};
  }
}

template <class T>
Value to_value(const std::optional<T>& held) {
  return held ? to_value(*held) : Value{kMissing};
}

template <class T>
void increase(T& held, long amount) {
  Value value = to_value(held);
  value.number += amount;
  if constexpr (std::is_base_of_v<Counted, T>) {
    held.set_number(value.number);
  } else {
    held = from_value<T>(value);
  }
}

template <class T, class Cells = std::array<std::optional<libtm::var<T>>, kKeys>>
class Row : public Object {
 public:
  Row() {
    if constexpr (!std::is_aggregate_v<Cells>) cells_ = Cells(kKeys);
    for (auto& cell : cells_) cell.emplace();
  }

  Value get(int key) override { return to_value(cells_[key]->load()); }
  void put(int key, const Value& value) override { cells_[key]->store(from_value<T>(value)); }
  void add(int key, long number) override {
    if constexpr (std::is_arithmetic_v<T>) {
      *cells_[key] += from_value<T>({number});
    } else {
      cells_[key]->modify([&](T& own) { increase(own, number); });
    }
  }
  void rebuild(int key, long number) override { cells_[key].emplace(from_value<T>({number})); }

 private:
  Cells cells_;
};

template <class T>
class Box : public Object {
 public:
  Value get(int /*key*/) override { return to_value(var_.load()); }
  void put(int /*key*/, const Value& value) override {
    const T original = from_value<T>(value);
    var_.store(original);
  }
  void add(int /*key*/, long number) override {
    var_.modify([&](T& own) { increase(own, number); });
  }
  void modify(const Body& body) override {
    var_.modify([&](T& own) {
      increase(own, 1);
      body();
      increase(own, kKinds[kind].modifies_in_place ? 2 : 0);
    });
  }
  long visit(const Body& body) override {
    return var_.read([&](const T& seen) {
      const long before = to_value(seen).number;
      body();
      to_value(seen);  // The body may have changed it, but it must be alive.
      return before;
    });
  }

 private:
  libtm::var<T> var_{from_value<T>({})};
};

thread_local int open_visits = 0;

struct OpenVisit {
  OpenVisit() { ++open_visits; }
  OpenVisit(const OpenVisit&) = delete;
  OpenVisit& operator=(const OpenVisit&) = delete;
  ~OpenVisit() { --open_visits; }
};

template <class Container>
class Map : public Object {
 public:
  // Odd keys take the operations that work in place.
  Value get(int key) override {
    if (key % 2 == 0) return to_value(map_.find(from_value<Key>({key})));
    return libtm::atomically([&] {
      Value seen{kMissing};
      map_.read(from_value<Key>({key}), [&](const Mapped& mapped) { seen = to_value(mapped); });
      return seen;
    });
  }
  void put(int key, const Value& value) override {
    const Mapped mapped = from_value<Mapped>(value);
    if constexpr (std::is_copy_assignable_v<Mapped>) {
      // Whether for_each shows a change in place is left open.
      if (key % 2 != 0 && open_visits == 0)
        return void(map_.upsert(from_value<Key>({key}), [&](Mapped& own) { own = mapped; }));
    }
    map_.insert_or_assign(from_value<Key>({key}), mapped);
  }
  void add(int key, long number) override {
    const Mapped mapped = from_value<Mapped>({number});
    key % 2 == 0 ? map_.insert(from_value<Key>({key}), mapped)
                 : map_.try_emplace(from_value<Key>({key}), mapped);
  }
  Value remove(int key) override { return {map_.erase(from_value<Key>({key})) ? 0 : kMissing}; }
  void clear() override { map_.clear(); }
  long visit(const Body& body) override {
    long sum = 0;
    bool has_run = false;
    const OpenVisit open;
    map_.for_each([&](const Key& key, const Mapped& mapped) {
      if (!std::exchange(has_run, true)) body();
      sum += to_value(key).number + to_value(mapped).number;
    });
    if (!has_run) body();
    return sum;
  }

 private:
  using Key = typename Container::key_type;
  using Mapped = typename Container::mapped_type;

  Container map_;
};

struct HashCounted {
  std::size_t operator()(const Counted& key) const { return key.value().number % 2; }
};

template <class T>
class Queue : public Object {
 public:
  Value get(int /*key*/) override { return {static_cast<long>(queue_.size())}; }
  void put(int /*key*/, const Value& value) override { queue_.push(from_value<T>(value)); }
  Value remove(int /*key*/) override { return to_value(queue_.try_pop()); }

 private:
  libtm::queue<T> queue_;
};

template <class T>
class Vector : public Object {
 public:
  Value get(int key) override { return has(key) ? to_value(vector_.get(key)) : Value{kMissing}; }
  void put(int /*key*/, const Value& value) override { vector_.push_back(from_value<T>(value)); }
  void add(int key, long number) override {
    if (has(key)) vector_.set(key, from_value<T>({number}));
  }
  Value remove(int /*key*/) override {
    return has(0) ? to_value(vector_.pop_back()) : Value{kMissing};
  }
  void clear() override { vector_.clear(); }

 private:
  bool has(std::size_t index) const { return index < vector_.size(); }

  libtm::vector<T> vector_;
};

class Pointer : public Object {
 public:
  ~Pointer() override { libtm::destroy(pointer_.raw()); }

  Value get(int /*key*/) override {
    return libtm::atomically([&] {
      const Created* created = pointer_;
      return Value{created->number, created->counted.load().value().link};
    });
  }
  void put(int /*key*/, const Value& value) override {
    libtm::atomically([&] {
      auto* const fresh = libtm::create<Created>(value.number, Counted(value));
      libtm::destroy(pointer_.load());
      pointer_ = fresh;
    });
  }
  void add(int /*key*/, long number) override {
    libtm::atomically([&] { pointer_->number += number; });
  }

 private:
  struct Created {
    Created(long its_number, const Counted& value) : number(its_number), counted(value) {}

    libtm::var<long> number;
    libtm::var<Counted> counted;
  };

  libtm::var<Created*> pointer_{libtm::create<Created>(0, Counted({}))};
};

template <class... Types>
Object* construct_one_of(int kind, void* place) {
  static_assert(sizeof...(Types) == kKinds.size() && ((sizeof(Types) <= Storage::kBytes) && ...));
  constexpr std::array kConstructors{+[](void* at) -> Object* { return ::new (at) Types; }...};
  return kConstructors[kind](place);
}

}  // namespace

Object* construct_real_object(int kind, void* place) {
  using std::string;
  return construct_one_of<
      Row<uint8_t>, Row<uint16_t>, Row<Bytes<3>>, Row<long>, Row<double>, Row<Bytes<21>>,
      Row<uint32_t, std::vector<std::optional<libtm::var<uint32_t>>>>, Box<string>, Box<Counted>,
      Box<Unmovable>, Box<Link>, Map<libtm::map<Counted, Counted>>, Map<libtm::map<string, Link>>,
      Map<libtm::map<long, long>>, Map<libtm::unordered_map<long, Counted>>,
      Map<libtm::unordered_map<Counted, string, HashCounted>>, Queue<Counted>, Queue<string>,
      Vector<Counted>, Vector<long>, Pointer>(kind, place);
}

}  // namespace ownership
