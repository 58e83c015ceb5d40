// The containers under several threads.
#include <string>
#include <thread>
#include <tm/containers.hpp>

#include "tracked.hpp"

using libtm::atomically;

TEST_CASE("concurrent", "cpp");

namespace {

constexpr long kKeys = 600;

struct Maps {
  libtm::unordered_map<std::string, Tracked> hashed;
  libtm::map<long, Tracked> sorted;
};

// Each key is in one map at most, and the maps grow meanwhile.
void move_entries(const test_thread* self) {
  auto& [hashed, sorted] = *static_cast<Maps*>(self->shared);
  uint64_t state = test_seed() + self->id;
  for (long own = self->id; own < kKeys; own += self->count) {
    EXPECT(hashed.insert(std::to_string(own), own));
    const long key = static_cast<long>(next_random(&state) % (own + 1));
    atomically([&, &hashed = hashed, &sorted = sorted] {
      const std::string name = std::to_string(key);
      if (const auto value = hashed.find(name)) {
        EXPECT(hashed.erase(name) && sorted.insert_or_assign(key, *value));
      } else if (sorted.erase(key)) {
        EXPECT(hashed.insert_or_assign(name, key));
      }
    });
  }
}

struct Counters {
  libtm::unordered_map<long, long> hashed;
  libtm::map<Tracked, long> sorted;
};

// Neighbours come and go, so the counters' nodes and pages are replaced under the other threads.
void count_amid_churn(const test_thread* self) {
  auto& counters = *static_cast<Counters*>(self->shared);
  const auto increase = [](long& value) { ++value; };
  uint64_t state = test_seed() + self->id;
  for (long round = 0; round < scaled(400); round++) {
    const long key = static_cast<long>(next_random(&state) % 200) * 2;
    counters.sorted.insert(key + 1, 0) || counters.sorted.erase(key + 1);
    counters.hashed.insert(key + 1, 0) || counters.hashed.erase(key + 1);
    atomically(
        [&] { counters.sorted.upsert(key, increase), counters.hashed.upsert(key, increase); });
    long previous = 0;
    atomically(libtm::read_only, [&] {
      previous = key + 1;
      counters.sorted.scan_back(key, [&](long own, long value) {
        EXPECT(own < std::exchange(previous, own));
        EXPECT_EQ(counters.hashed.find(own).value_or(0), value);
        return own > key - 12;
      });
    });
    EXPECT(previous <= key);
  }
}

struct Pipe {
  libtm::queue<Tracked> queue{3};
  libtm::vector<long> taken;
};

void produce_or_consume(const test_thread* self) {
  Pipe& pipe = *static_cast<Pipe*>(self->shared);
  std::vector<long> latest(self->count, -1);
  for (long i = 0; i < scaled(200); i++) {
    if (self->id % 2 == 0) {
      pipe.queue.push(i * self->count + self->id);
      continue;
    }
    const long item = pipe.queue.pop();
    EXPECT(std::exchange(latest[item % self->count], item) < item);
    EXPECT(pipe.queue.size() <= 3);
    pipe.taken.push_back(item);
  }
}

// Runs `other` on a thread of its own in the middle of a transaction.
template <class Own, class Other>
void expect_no_conflict(Own own, Other other) {
  own();  // so that the logs exist
  const uint64_t aborts = tm_stat("aborts");
  atomically([&] {
    own();
    if (tm_stat("aborts") == aborts) std::thread(other).join();
  });
  EXPECT_EQ(tm_stat("aborts"), aborts);
}

}  // namespace

THREADS_TEST(entries_move_between_growing_maps) {
  {
    Maps maps;
    run_threads(threads, move_entries, &maps);
    EXPECT_EQ(maps.hashed.size() + maps.sorted.size(), kKeys);
    for (long key = 0; key < kKeys; key++)
      EXPECT_EQ(
          maps.hashed.find(std::to_string(key)).value_or(0) + maps.sorted.find(key).value_or(0),
          key);
  }
  EXPECT_EQ(Tracked::alive, 0);
}

THREADS_TEST(no_update_is_lost_when_its_entry_moves) {
  {
    Counters counters;
    run_threads(threads, count_amid_churn, &counters);
    atomically([&] {
      long total = 0;
      size_t entries = 0;
      counters.sorted.for_each([&](long /*key*/, long value) { total += value, ++entries; });
      EXPECT(total == threads * scaled(400) && entries == counters.sorted.size());
    });
  }
  EXPECT_EQ(Tracked::alive, 0);
}

// norec buffers writes, so the other thread still finds the old leaf or page.
TEST(nor_one_that_commits_while_the_entry_is_being_moved) {
  SKIP_UNLESS(engine_is("norec"));
  const auto check = [](auto& map) {
    for (long key = 0; key < 15; key++) map.insert(key, 0);
    bool is_changed = false;
    atomically([&] {
      for (long key = 15; key < 100; key++) map.insert(key, 0);
      if (!std::exchange(is_changed, true)) std::thread([&] { map.insert_or_assign(0, 7); }).join();
    });
    EXPECT(map.find(0) == 7);
  };
  libtm::map<long, long> sorted;
  libtm::unordered_map<long, long> hashed;
  check(sorted), check(hashed);
}

LOOP_TEST(a_bounded_queue_passes_each_item_once_and_in_order, 2) {
  const int threads = 2 + 4 * _i;
  {
    Pipe pipe;
    run_threads(threads, produce_or_consume, &pipe);
    std::vector<bool> is_seen(threads * scaled(200));
    EXPECT_EQ(pipe.taken.size(), is_seen.size() / 2);
    while (!pipe.taken.empty()) {
      const long item = pipe.taken.pop_back();
      EXPECT(!is_seen.at(item));
      is_seen[item] = true;
    }
  }
  EXPECT_EQ(Tracked::alive, 0);
}

// norec compares values, so no two words share a lock by chance.
TEST(operations_on_different_keys_do_not_conflict) {
  SKIP_UNLESS(engine_is("norec") && !is_instrumented());
  libtm::unordered_map<long, long> hashed;
  libtm::map<long, long> sorted;
  libtm::vector<long> vector;
  libtm::queue<long> queue(100);
  for (long key = 0; key < 1000; key += 10) {
    sorted.insert(key, 0);
    hashed.insert(key, 0);
    vector.push_back(0);
  }
  for (int i = 0; i < 9; i++) queue.push(0);
  const auto increase = [](long& value) { ++value; };
  expect_no_conflict([&] { hashed.erase(1), hashed.insert(1, 1); }, [&] { hashed.insert(2, 2); });
  expect_no_conflict([&] { sorted.modify(10, increase); }, [&] { sorted.modify(20, increase); });
  sorted.insert(15, 0), sorted.insert(655, 0);  // which splits their full leaves
  expect_no_conflict([&] { sorted.erase(15), sorted.insert(15, 1); },
                     [&] { sorted.insert(656, 2); });
  expect_no_conflict([&] { vector.set(0, vector.get(1)); }, [&] { vector.push_back(2); });
  expect_no_conflict([&] { queue.push(1); }, [&] { queue.pop(); });
}
