// The standard library in blocks. Each change is made to one object in a block that is undone once,
// and to another plainly.
#include <algorithm>
#include <deque>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include "support.h"

TEST_CASE("standard", "semantics");

namespace {

unsigned next_random(unsigned& state) { return (state = state * 1664525 + 1013904223) >> 12; }

template <class T, class Change>
void expect_as_plain(int steps, Change change) {
  static T shared;
  T plain;
  unsigned state = 1;
  for (int i = 0; i < steps; ++i) {
    const unsigned number = next_random(state);
    TM_ATOMIC {
      change(shared, number);
      RUN_TWICE();
    }
    change(plain, number);
    EXPECT(shared == plain);
  }
  EXPECT_NONE_IRREVOCABLE();
}

std::string key_for(unsigned number) {
  return std::string(number % 3 * 12, 'k') + static_cast<char>('0' + number % 40);
}

}  // namespace

TEST(maps_and_strings) {
  expect_as_plain<std::map<std::string, std::string>>(400, [](auto& map, unsigned number) {
    if (number % 5 >= 2) {
      map[key_for(number / 5)].append(number % 9, 'v').insert(0, "<");
    } else if (const auto found = map.lower_bound(key_for(number / 5)); found != map.end()) {
      map.erase(found == map.begin() ? std::prev(map.end()) : std::prev(found));
    }
  });
}

#ifdef __GLIBCXX__
namespace {

// The number of black nodes on each path down, which must be the same.
int checked_height(const std::_Rb_tree_node_base* node) {
  if (node == nullptr) return 0;
  for (const auto* child : {node->_M_left, node->_M_right}) {
    if (child == nullptr) continue;
    EXPECT(child->_M_parent == node &&
           (node->_M_color == std::_S_black || child->_M_color == std::_S_black));
  }
  const int height = checked_height(node->_M_left);
  EXPECT_EQ(checked_height(node->_M_right), height);
  return height + (node->_M_color == std::_S_black ? 1 : 0);
}

}  // namespace

TEST(a_set_stays_balanced) {
  static std::set<unsigned> set;
  unsigned state = 1;
  for (int i = 0; i < 3000; ++i) {
    const unsigned key = next_random(state) % (i < 1000 ? 4 : 128);
    long forwards = 0;
    long backwards = 0;
    TM_ATOMIC {
      if (set.erase(key) == 0) set.insert(key);
      forwards = std::distance(set.begin(), set.end());
      backwards = std::distance(set.rbegin(), set.rend());
      if (opaque(0) != 0) TM_RESTART();
    }
    EXPECT(forwards == backwards && forwards == static_cast<long>(set.size()));
    EXPECT(std::is_sorted(set.begin(), set.end()) &&
           std::distance(set.begin(), set.end()) == forwards);
    checked_height(set.end()._M_node->_M_parent);
  }
}
#endif

TEST(hash_maps) {
  expect_as_plain<std::unordered_map<std::string, std::optional<long>>>(
      300, [](auto& map, unsigned number) {
        if (number % 4 == 0) return static_cast<void>(map.erase(key_for(number / 4)));
        std::optional<long>& value = map[key_for(number / 4)];
        value = value.value_or(0) + number;
        if (number % 64 == 1) map.rehash(number % 300);
      });
}

TEST(lists) {
  expect_as_plain<std::list<unsigned>>(200, [](auto& list, unsigned number) {
    std::list<unsigned> other(number % 3, number);
    if (number % 7 == 0) list.reverse();
    if (number % 7 == 1 && !list.empty()) list.pop_front();
    if (number % 7 == 2) list.sort();
    if (number % 29 == 3) list.swap(other);
    list.splice(number % 2 == 0 ? list.begin() : list.end(), other);
  });
}

TEST(vectors_deques_and_algorithms) {
  expect_as_plain<std::pair<std::vector<int>, std::deque<double>>>(
      200, [](auto& both, unsigned number) {
        auto& [vector, deque] = both;
        vector.insert(vector.begin() + number % (vector.size() + 1), number % 100);
        if (number % 8 == 0) std::sort(vector.begin(), vector.end());
        if (number % 8 == 1) vector.erase(std::unique(vector.begin(), vector.end()), vector.end());
        deque.push_front(std::count(vector.begin(), vector.end(), vector.back()));
        if (number % 4 == 0) deque.pop_back();
      });
}

namespace {

long alive = 0;  // plain, so destructors must run inside blocks

struct Shape {
  Shape() { ++alive; }
  Shape(const Shape&) = delete;
  virtual ~Shape() { --alive; }
  virtual long area() const = 0;
};

struct Square : Shape {
  explicit Square(long its_side) : side(its_side) {}
  long area() const override { return side * side; }
  long side;
};

std::unique_ptr<Shape> owned;
std::function<long(long)> scale;
std::shared_ptr<Shape> slots[2];
std::weak_ptr<Shape> observer;

}  // namespace

TEST(virtual_calls_and_functions) {
  for (long side = 1; side <= 3; ++side) {
    long result = 0;
    TM_ATOMIC {
      if (scale) result = scale(owned->area());
      owned = std::make_unique<Square>(side);
      scale = [factors = std::vector<long>(3, side)](long area) { return area * factors[2]; };
      RUN_TWICE();
    }
    EXPECT_EQ(result, (side - 1) * (side - 1) * (side - 1));
    EXPECT_EQ(alive, 1);
  }
  EXPECT_NONE_IRREVOCABLE();
}

TEST(the_last_shared_ptr_destroys_inside_the_block) {
  for (int i = 0; i < 3; ++i) {
    TM_ATOMIC {
      std::shared_ptr<Shape> fresh = std::make_shared<Square>(2);
      slots[0] = slots[1] = fresh;
      EXPECT_EQ(alive, 1);
      fresh = std::make_shared<Square>(3);
      fresh.reset();
      EXPECT_EQ(alive, 1);
      RUN_TWICE();
    }
    EXPECT_EQ(slots[0].use_count(), 2);
  }
  EXPECT_NONE_IRREVOCABLE();
}

TEST(weak_references_and_counts_are_exact) {
  slots[0] = slots[1] = std::make_shared<Square>(2);
  TM_ATOMIC {
    observer = slots[0];
    slots[0].reset();
    RUN_TWICE();
    EXPECT_EQ(observer.lock()->area(), 4);
    EXPECT_EQ(slots[1].use_count(), 1);
  }
  TM_ATOMIC {
    RUN_TWICE();
    slots[1].reset();
    EXPECT(observer.lock() == nullptr && alive == 0);
  }
}

namespace {

void share_and_replace(const test_thread* self) {
  unsigned state = self->id + 1;
  for (long i = 0; i < scaled(1500); ++i) {
    const unsigned number = next_random(state);
    std::shared_ptr<Shape> held;
    TM_ATOMIC {
      if (number % 3 == 0) slots[number % 2] = std::make_shared<Square>(5);
      if (number % 3 == 1) slots[number % 2] = slots[1 - number % 2];
      held = slots[number / 2 % 2];
    }
    if (const std::shared_ptr<Shape> copy = held) EXPECT_EQ(copy->area(), 25);
    TM_ATOMIC { held.reset(); }
  }
}

std::map<int, std::vector<int>> carts;
std::unordered_map<int, long> stock;

void shop(const test_thread* self) {
  unsigned state = self->id + 1;
  for (long i = 0; i < scaled(1500); ++i) {
    const int user = next_random(state) % 6;
    const int item = next_random(state) % 50;
    std::vector<int> bought;
    TM_ATOMIC {
      --stock[item];
      carts[user].push_back(item);
      if (carts[user].size() < 5) continue;
      bought = std::move(carts[user]);
      carts.erase(user);
    }
    for (int& each : bought) {
      TM_ATOMIC { ++stock[each]; }
      each = -1;
    }
  }
}

}  // namespace

THREADS_TEST(shared_ptrs_are_shared) {
  run_threads(threads, share_and_replace, nullptr);
  slots[0] = slots[1] = nullptr;
  EXPECT_EQ(alive, 0);
  EXPECT_NONE_IRREVOCABLE();
}

THREADS_TEST(containers_are_shared) {
  run_threads(threads, shop, nullptr);
  for (const auto& [user, cart] : carts) {
    for (const int item : cart) ++stock[item];
  }
  for (const auto& [item, count] : stock) EXPECT_EQ(count, 0);
  EXPECT_NONE_IRREVOCABLE();
}
