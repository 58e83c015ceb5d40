// Seeded operations on each container and on the standard one, in transactions of every outcome.
// Now and then a copy, a comparison or an allocation fails.
#include <deque>
#include <map>
#include <tm/containers.hpp>

#include "tracked.hpp"

TEST_CASE("models", "cpp");

namespace {

using Entries = std::map<long, long>;
using Items = std::deque<long>;

struct Step {
  unsigned kind;  // of 1000
  long key;
  long value;
};

template <class Map>
Entries entries_of(const Map& map) {
  Entries entries;
  map.for_each([&](long key, long value) { EXPECT(entries.emplace(key, value).second); });
  return entries;
}

// One in eight throws after it has changed the value.
auto adding(long amount) {
  return [amount](auto& value) {
    value = value + amount;
    if (amount % 8 == 0) throw Failure{1};
  };
}

template <class Map>
void apply_to_map(Map& map, Entries& model, Step step) {
  const bool is_there = model.count(step.key) != 0;
  if (step.kind < 100) {
    EXPECT_EQ(map.upsert(step.key, adding(step.value)), !is_there);
    model[step.key] += step.value;
  } else if (step.kind < 200) {
    EXPECT_EQ(map.modify(step.key, adding(step.value)), is_there);
    if (is_there) model[step.key] += step.value;
  } else if (step.kind < 300) {
    EXPECT_EQ(map.try_emplace(step.key, step.value), !is_there);
    model.emplace(step.key, step.value);
  } else if (step.kind < 400) {
    const bool is_new = map.insert_or_assign(step.key, step.value);
    EXPECT_EQ(is_new, model.insert_or_assign(step.key, step.value).second);
  } else if (step.kind < 500) {
    const bool is_new = map.insert(step.key, step.value);
    EXPECT_EQ(is_new, model.emplace(step.key, step.value).second);
  } else if (step.kind < 700) {
    const bool was_there = map.erase(step.key);
    EXPECT_EQ(was_there, model.erase(step.key));
  } else if (step.kind < 995) {
    const auto found = map.find(step.key);
    EXPECT_EQ(map.read(step.key, [&](long value) { EXPECT_EQ(value, model.at(step.key)); }),
              is_there);
    EXPECT_EQ(map.contains(step.key), model.count(step.key));
    EXPECT(found ? *found == model.at(step.key) : model.count(step.key) == 0);
  } else if (step.value % 16 != 0) {
    EXPECT(entries_of(map) == model);
  } else {
    map.clear();
    model.clear();
  }
}

template <class... Types>
void apply(libtm::unordered_map<Types...>& map, Entries& model, Step step) {
  apply_to_map(map, model, step);
}

template <class... Types>
void apply(libtm::map<Types...>& map, Entries& model, Step step) {
  const auto expect_entry = [&](const auto& found, Entries::iterator wanted) {
    EXPECT(found ? wanted != model.end() && found->first == wanted->first &&
                       found->second == wanted->second
                 : wanted == model.end());
  };
  if (step.kind / 50 != 18) return apply_to_map(map, model, step);
  expect_entry(map.first(), model.begin());
  expect_entry(map.last(), model.empty() ? model.end() : std::prev(model.end()));
  expect_entry(map.upper_bound(step.key), model.upper_bound(step.key));
  auto next = model.lower_bound(step.key);
  expect_entry(map.lower_bound(step.key), next);
  std::vector<long> keys;
  libtm::atomically([&] {
    keys.clear();
    map.for_each(step.key, step.key + 30, [&](long key, long /*value*/) { keys.push_back(key); });
  });
  for (const long key : keys) EXPECT_EQ(key, next++->first);
  EXPECT(next == model.lower_bound(step.key + 30));
  libtm::atomically([&] {
    auto up = model.lower_bound(step.key);
    auto down = std::make_reverse_iterator(model.upper_bound(step.key));
    long left = 0;
    const auto following = [&](auto& at, auto end) {
      left = step.value % 20;
      return [&, end](long key, long value) {
        EXPECT(left >= 0 && at != end && key == at->first && value == at++->second);
        return left-- != 0;
      };
    };
    map.scan(step.key, following(up, model.end()));
    EXPECT(left < 0 || up == model.end());
    map.scan_back(step.key, following(down, model.rend()));
    EXPECT(left < 0 || down == model.rend());
  });
}

template <class T>
void apply(libtm::queue<T>& queue, Items& model, Step step) {
  if (step.kind < 500) {
    const bool fits = queue.try_push(step.value);
    EXPECT_EQ(fits, model.size() < queue.capacity());
    if (fits) model.push_back(step.value);
  } else if (step.kind < 600) {
    const size_t most = step.key % 4;
    const std::vector<T> drained = queue.drain(most);
    EXPECT_EQ(drained.size(), std::min(most, model.size()));
    for (const T& item : drained) EXPECT(item == model.front()), model.pop_front();
  } else if (model.empty()) {
    EXPECT(queue.empty() && !queue.try_pop());
  } else {
    EXPECT_EQ(queue.try_pop().value(), model.front());
    model.pop_front();
  }
}

template <class T>
void apply(libtm::vector<T>& vector, Items& model, Step step) {
  const size_t index = step.key % (model.size() + 2);
  try {
    if (step.kind < 400) {
      step.kind < 200 ? vector.push_back(step.value) : vector.emplace_back(step.value);
      model.push_back(step.value);
    } else if (step.kind < 600) {
      EXPECT_EQ(vector.pop_back(), model.back());
      model.pop_back();
    } else if (step.kind < 700) {
      vector.modify(index, adding(step.value));
      model[index] += step.value;
    } else if (step.kind < 800) {
      vector.set(index, step.value);
      model[index] = step.value;
    } else if (step.kind < 999) {
      EXPECT_EQ(vector.get(index), model[index]);
      vector.read(index, [&](long value) { EXPECT_EQ(value, model[index]); });
    } else {
      vector.clear();
      model.clear();
    }
    EXPECT(step.kind < 600 || step.kind == 999 || index < model.size());
  } catch (const std::out_of_range&) {
    EXPECT(step.kind < 600 ? model.empty() : index >= model.size());
  }
}

// A failed operation must leave the container as it was, also where its transaction goes on.
template <class Container, class Model>
void take_steps(Container& container, Model& model, uint64_t seed) {
  for (int i = 0; i < 10; i++) {
    const uint64_t bits = next_random(&seed);
    steps_until_fault = bits % 8 == 0 ? static_cast<long>(bits >> 3 & 7) : 0;
    try {
      apply(container, model,
            {static_cast<unsigned>((bits >> 8) % 1000), static_cast<long>((bits >> 24) % 2000),
             static_cast<long>(bits >> 44)});
    } catch (const Failure&) {
    } catch (const std::bad_alloc&) {
    }
    steps_until_fault = 0;
    EXPECT_EQ(container.size(), model.size());
  }
}

template <class Container, class Model, class... Arguments>
void compare_with_model(Arguments... arguments) {
  {
    Container container(arguments...);
    Model model;
    uint64_t state = test_seed();
    for (long round = 0; round < scaled(250); round++) {
      const uint64_t seed = next_random(&state);
      Model changed;
      const auto attempt = [&] { take_steps(container, changed = model, seed); };
      const auto throw_out = [&] {
        EXPECT_EQ(failure_of([&] { attempt(), throw Failure{2}; }), 2);
      };
      if (seed % 4 == 0) throw_out();
      if (seed % 4 < 2) {
        take_steps(container, model, seed);
        continue;
      }
      libtm::atomically([&] {
        if (seed % 4 == 2) throw_out();
        if (seed % 16 != 3) return attempt();
        libtm::or_else([&] { attempt(), libtm::retry(); }, attempt);
      });
      model = std::move(changed);
    }
  }
  EXPECT_EQ(Tracked::alive, 0);
}

}  // namespace

TEST(unordered_map_of_words) { compare_with_model<libtm::unordered_map<long, long>, Entries>(); }
TEST(unordered_map_of_objects) {
  compare_with_model<libtm::unordered_map<Tracked, Tracked, PoorHash>, Entries>();
}
TEST(map_of_words) { compare_with_model<libtm::map<long, long>, Entries>(); }
TEST(map_of_objects) { compare_with_model<libtm::map<Tracked, Tracked, FallibleLess>, Entries>(); }
TEST(queue_of_objects) { compare_with_model<libtm::queue<Tracked>, Items>(size_t{5}); }
TEST(vector_of_words) { compare_with_model<libtm::vector<long>, Items>(); }
TEST(vector_of_objects) { compare_with_model<libtm::vector<Tracked>, Items>(); }

TEST(sorted_insertions_keep_the_tree_shallow_and_a_visitor_may_erase) {
  static long comparisons;
  const auto less = [](long left, long right) { return ++comparisons, left < right; };
  libtm::map<long, long, decltype(less)> map(less);
  for (long key = 0; key < 2000; key++) map.insert(key, key);
  map.for_each([&](long key, long /*value*/) { (key & (key - 1)) != 0 && map.erase(key); });
  EXPECT_EQ(map.size(), 12);
  comparisons = 0;
  EXPECT(map.contains(1024) && comparisons <= 12);
}

TEST(a_container_may_be_created_in_a_transaction) {
  using Map = libtm::unordered_map<long, Tracked>;
  const auto fill = [] {
    Map* map = libtm::create<Map>();
    for (long key = 0; key < 1500; key++) map->insert(key, key);
    return map;
  };
  EXPECT_EQ(failure_of([&] { fill(), throw Failure{1}; }), 1);
  Map* kept =
      libtm::atomically([&] { return failure_of([&] { fill(), throw Failure{1}; }), fill(); });
  EXPECT_EQ(Tracked::alive, 1500);
  libtm::destroy(kept);
  EXPECT_EQ(Tracked::alive, 0);
}
