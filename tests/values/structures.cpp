// The B+ tree and the hash table, as they grow by several levels and shrink again.
#include <algorithm>
#include <map>
#include <string>
#include <string_view>
#include <tm/containers.hpp>

#include "tracked.hpp"

using libtm::atomically;

TEST_CASE("structures", "cpp");

namespace {

// Fills the map and empties it: in key order, against it or at random. It hears of each erased key.
template <class Map, class KeyFor, class Erased>
void grow_and_shrink(int pattern, KeyFor key_for, Erased erased) {
  constexpr long kKeys = 600;
  std::vector<long> numbers(kKeys);
  uint64_t state = test_seed();
  for (long i = 0; i < kKeys; i++) {
    numbers[i] = pattern == 0 ? i : kKeys - 1 - i;
    if (pattern == 2) std::swap(numbers[i], numbers[next_random(&state) % (i + 1)]);
  }
  Map map;
  for (const long number : numbers) EXPECT(map.insert(key_for(number), number));
  std::vector<bool> is_there(kKeys, true);
  for (long i = 0; i < kKeys; i++) {
    const long number = numbers[pattern == 2 ? i * 7 % kKeys : i];
    EXPECT(map.erase(key_for(number)));
    is_there[number] = false;
    erased(number);
    if (i % 64 != 0) continue;
    atomically([&] {
      auto next = is_there.begin();
      map.scan([&](const auto& key, long value) {
        next = std::find(next, is_there.end(), true);
        EXPECT(value == next++ - is_there.begin() && map.contains(key));
        return true;
      });
      EXPECT(std::find(next, is_there.end(), true) == is_there.end());
      EXPECT_EQ(map.size(), kKeys - 1 - i);
    });
  }
  EXPECT(map.empty() && !map.last());
}

// Many share their first eight bytes, some are shorter, and the last have the top bit set.
std::string text_for(long number) {
  const std::string head(1, static_cast<char>(number / 3));
  return number % 3 == 0 ? head : head + std::string(7, '\0') + std::to_string(number % 3);
}

struct Transparent : std::hash<std::string_view> {
  using is_transparent = void;
};

}  // namespace

LOOP_TEST(a_tree_of_strings_keeps_their_order, 3) {
  grow_and_shrink<libtm::map<std::string, long, std::less<>>>(_i, text_for, [](long /*number*/) {});
}

LOOP_TEST(and_one_of_pairs_in_descending_order, 3) {
  using Key = std::pair<int, std::string>;
  const auto key_for = [](long number) {
    return Key(50 - number / 6, std::to_string(9 - number % 6));
  };
  grow_and_shrink<libtm::map<Key, long, std::greater<>>>(_i, key_for, [](long /*number*/) {});
}

LOOP_TEST(an_erased_key_is_never_compared_again, 3) {
  static long targets[600];
  struct ByTarget {
    bool operator()(const long* left, const long* right) const {
      EXPECT(*left >= 0 && *right >= 0);
      return *left < *right;
    }
  };
  grow_and_shrink<libtm::map<const long*, long, ByTarget>>(
      _i, [](long number) { return &(targets[number] = number); },
      [](long number) { targets[number] = -1; });
}

// Each visit erases its entry and the next, and adds one further on and one behind.
LOOP_TEST(a_scan_goes_on_in_the_map_as_its_visitor_leaves_it, 2) {
  const long way = _i == 0 ? 1 : -1;
  libtm::map<long, long> map;
  std::map<long, long> start;
  for (long key = 0; key < 3000; key += 10) map.insert(way * key, 0), start[key] = 0;
  atomically([&] {
    auto model = start;
    long last = -1;
    const auto visit = [&](long signed_key, long /*value*/) {
      const long key = way * signed_key;
      EXPECT_EQ(key, model.upper_bound(std::exchange(last, key))->first);
      if (key % 70 != 0) return true;
      for (const long gone : {key, key + 10}) map.erase(way * gone), model.erase(gone);
      for (long fresh = key + 151; fresh < key + 160; fresh++)
        map.insert(way * fresh, 0), model[fresh] = 0;
      return map.insert(way * (key - 10000), 0);
    };
    way == 1 ? map.scan(visit) : map.scan_back(visit);
    EXPECT(last >= 2990 && model.upper_bound(last) == model.end());
  });
}

TEST(a_change_reaches_its_entry_though_the_function_has_moved_that) {
  const auto check = [](auto& map) {
    atomically([&] {
      long key = 0;
      map.upsert(key, [&](long& value) {
        for (key = 1; key < 400; key++) map.insert(key, 0);
        value = 7;
      });
    });
    EXPECT(map.modify(1, [&](long& value) { map.erase(1), map.insert(400, 0), value = 8; }));
    EXPECT(map.find(0) == 7 && !map.contains(1) && map.find(400) == 0 && map.size() == 400);
  };
  libtm::map<long, long> sorted;
  libtm::unordered_map<long, long> hashed;
  check(sorted), check(hashed);
}

// The leaf is full, so the first insertion replaces it.
TEST(a_change_or_a_scan_notices_that_its_leaf_is_gone) {
  libtm::map<long, long> changed, scanned;
  for (long key = 0; key < 30; key += 2) changed.insert(key, 0), scanned.insert(key, 0);
  changed.modify(0, [&](long& value) { changed.insert(1, 0), value = 7; });
  scanned.scan([&](long key, long /*value*/) { return scanned.insert(key + 1, 0); });
  EXPECT(changed.find(0) == 7 && scanned.size() == 16);
}

TEST(another_type_finds_a_key_and_makes_one_only_to_insert) {
  const auto check = [](auto& map) {
    const std::string_view name = "a name that is too long to lie inside a string";
    for (long number = 0; number < 100; number++) map.insert(std::to_string(number), number);
    EXPECT(map.upsert(name, [](long& value) { value = 5; }) && !map.try_emplace(name, 6));
    allocated_bytes = 0;
    EXPECT(map.find(name) == 5 && map.contains(name.data()) && map.find("42") == 42);
    EXPECT(map.modify(name, [](long& value) { ++value; }) && map.read(name, [](long /*value*/) {}));
    EXPECT_EQ(allocated_bytes, 0);
    EXPECT(map.find(std::string(name)) == 6 && map.erase(name) && !map.contains(name));
  };
  libtm::map<std::string, long, std::less<>> sorted;
  libtm::unordered_map<std::string, long, Transparent, std::equal_to<>> hashed;
  check(sorted), check(hashed);
  EXPECT(sorted.lower_bound("425")->second == 43 && sorted.upper_bound("43")->second == 44);
}

TEST(a_page_that_fails_to_split_loses_nothing) {
  libtm::unordered_map<long, long> map;
  for (long key = 0; key < 1500; key++) {
    atomically([&] {
      for (long fault = 1; !map.contains(key); fault++) {
        steps_until_fault = fault;
        try {
          map.insert(key, key);
        } catch (const std::bad_alloc&) {
        }
      }
      steps_until_fault = 0;
    });
  }
  for (long key = 0; key < 1500; key++) EXPECT(map.find(key) == key && map.erase(key));
  EXPECT(map.empty());
}

TEST(keys_with_one_hash_make_a_chain_and_not_a_huge_table) {
  const auto same = [](long /*key*/) { return size_t{1}; };
  libtm::unordered_map<long, long, decltype(same)> map(same);
  allocated_bytes = 0;
  for (long key = 0; key < 100; key++) map.insert(key, key);
  EXPECT(allocated_bytes < 20000);
  for (long key = 0; key < 100; key++) EXPECT(map.erase(key * 37 % 100));
  EXPECT(map.empty());
}

TEST(an_empty_container_takes_256_bytes_at_most) {
  const auto check = [](const auto& empty) {
    EXPECT(empty.empty() && sizeof empty + allocated_bytes <= 256);
    EXPECT(std::exchange(allocated_bytes, 0) != 0);
  };
  allocated_bytes = 0;
  check(libtm::map<long, long>());
  check(libtm::unordered_map<long, long>());
  check(libtm::queue<long>());
  check(libtm::vector<long>());
}
