// usage: containers-bench [CASE [SIZE [THREADS]]]
// Times libtm's containers beside a mutex and oneTBB, interleaved, and prints medians. SIZE is the
// number of keys, or a queue's capacity.
#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <map>
#include <string>
#include <thread>
#include <tm/containers.hpp>
#include <unordered_map>
#include <vector>

#include "rivals.hpp"

namespace {

using Clock = std::chrono::steady_clock;

constexpr int kRuns = 7;
constexpr long kOperations = 2'000'000;
long size = 0;
long threads = 2;

void require(bool is_right) {
  if (is_right) return;
  std::fprintf(stderr, "containers-bench: wrong result\n");
  std::exit(1);
}

long now_ns() { return Clock::now().time_since_epoch().count(); }

double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return values[values.size() / 2];
}

// Nanoseconds for each of `operations`, which work(id, random) shares out.
template <class Work>
double time_threads(long operations, Work work) {
  std::vector<std::thread> team(threads);
  const long began = now_ns();
  for (long id = 0; id < threads; ++id) {
    team[id] = std::thread([&work, id] {
      work(id, [state = uint64_t(id)]() mutable {
        return (state = state * 6364136223846793005 + 1442695040888963407) >> 32;
      });
    });
  }
  for (std::thread& thread : team) thread.join();
  return static_cast<double>(now_ns() - began) / static_cast<double>(operations);
}

template <class Key>
Key key_for(long number) {
  if constexpr (std::is_same_v<Key, std::string>) {
    return "customer:" + std::to_string(number * 7919) + ":name";
  } else {
    return number * 7919;
  }
}

// 5% insertions and 5% removals, on keys of which half are there.
template <class Key, class Map>
double look_up_mostly() {
  Map map;
  std::vector<Key> keys(2 * size);
  for (long i = 0; i < 2 * size; ++i) keys[i] = key_for<Key>(i);
  for (long i = 0; i < 2 * size; i += 2) map.insert_or_assign(keys[i], i);
  return time_threads(kOperations, [&](long /*id*/, auto random) {
    for (long left = kOperations / threads; left != 0; --left) {
      const long i = random() * keys.size() >> 32;
      const uint64_t kind = random() % 20;
      if (kind == 0) map.insert_or_assign(keys[i], i);
      if (kind == 1) map.erase(keys[i]);
      if (kind > 1) require(map.find(keys[i]).value_or(i) == i);
    }
  });
}

using Table = libtm::unordered_map<long, long>;
using StdTable = std::unordered_map<long, long>;

void move_entry(Table (&maps)[2], long key) {
  libtm::atomically([&] {
    const int from = maps[0].contains(key) ? 0 : 1;
    maps[1 - from].insert(key, maps[from].find(key).value());
    maps[from].erase(key);
  });
}

void move_entry(Locked<StdTable> (&maps)[2], long key) {
  const std::lock_guard lock(maps[0].mutex);
  const int from = maps[0].map.count(key) != 0 ? 0 : 1;
  maps[1 - from].map.emplace(key, maps[from].map.at(key));
  maps[from].map.erase(key);
}

template <class Map>
double move_entries() {
  Map maps[2];
  for (long key = 0; key < size; ++key) maps[key % 2].insert_or_assign(key_for<long>(key), key);
  return time_threads(kOperations, [&](long /*id*/, auto random) {
    for (long left = kOperations / threads; left != 0; --left)
      move_entry(maps, key_for<long>(random() * size >> 32));
  });
}

template <class Queue>
double produce_and_consume() {
  Queue queue(size);
  const long each = std::min(kOperations / 4, 20'000 * size) / (threads / 2);
  std::atomic<long> balance{0};
  const double ns = time_threads(each * (threads / 2), [&](long id, auto /*random*/) {
    long sum = 0;
    for (long i = 0; i < each && id < threads / 2 * 2; ++i)
      sum += id % 2 == 0 ? (queue.push(i), i) : -queue.pop();
    balance += sum;
  });
  require(balance == 0);
  return ns;
}

// From a push until a consumer that was asleep has the item.
template <class Queue>
double wake_one() {
  constexpr int kWakes = 200;
  Queue queue(size);
  std::vector<double> delays(kWakes);
  std::thread consumer([&] {
    for (double& delay : delays) {
      const long pushed_at = queue.pop();
      delay = static_cast<double>(now_ns() - pushed_at);
    }
  });
  for (int i = 0; i < kWakes; ++i) {
    std::this_thread::sleep_for(std::chrono::microseconds(500));
    queue.push(now_ns());
  }
  consumer.join();
  return median(delays);
}

double resident_bytes() {
  long pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return static_cast<double>(pages) * 4096;
}

// The map is left, so that the next one cannot reuse its pages.
template <class Map>
double bytes_per_pair() {
  static std::map<long, Map> kept;
  const double before = resident_bytes();
  Map& map = kept[now_ns()];
  for (long i = 0; i < size; ++i) map.insert_or_assign(key_for<long>(i), i);
  return (resident_bytes() - before) / static_cast<double>(size);
}

template <class Container>
double bytes_when_empty() {
  static std::map<long, std::vector<Container>> kept;
  const double before = resident_bytes();
  kept.try_emplace(now_ns(), size);
  return (resident_bytes() - before) / static_cast<double>(size);
}

struct Case {
  const char* name;
  long size;
  const char* unit;
  std::vector<double (*)()> sides;  // libtm, the mutex, oneTBB
};

using std::string;

const Case kCases[] = {
    {"hash",
     100'000,
     "ns",
     {look_up_mostly<long, Table>, look_up_mostly<long, Locked<StdTable>>,
      look_up_mostly<long, TbbMap<long>>}},
    {"strings",
     100'000,
     "ns",
     {look_up_mostly<string, libtm::unordered_map<string, long>>,
      look_up_mostly<string, Locked<std::unordered_map<string, long>>>,
      look_up_mostly<string, TbbMap<string>>}},
    {"map",
     100'000,
     "ns",
     {look_up_mostly<long, libtm::map<long, long>>,
      look_up_mostly<long, Locked<std::map<long, long>>>}},
    {"move", 100'000, "ns", {move_entries<Table>, move_entries<Locked<StdTable>>}},
    {"queue",
     64,
     "ns",
     {produce_and_consume<libtm::queue<long>>, produce_and_consume<LockedQueue>}},
    {"wake", 64, "ns", {wake_one<libtm::queue<long>>, wake_one<LockedQueue>}},
    {"memory", 1'000'000, "bytes", {bytes_per_pair<Table>, bytes_per_pair<StdTable>}},
    {"empty", 20'000, "bytes", {bytes_when_empty<Table>, bytes_when_empty<Locked<StdTable>>}},
};

void run(const Case& which) {
  constexpr const char* kSides[] = {"libtm", "mutex", "oneTBB"};
  std::vector<std::vector<double>> figures(which.sides.size());
  for (int run = 0; run < kRuns; ++run) {
    for (size_t side = 0; side < figures.size(); ++side)
      figures[side].push_back(which.sides[side]());
  }
  std::printf("%-8s %8ld", which.name, size);
  for (size_t side = 0; side < figures.size(); ++side)
    std::printf("   %s %7.1f %s", kSides[side], median(figures[side]), which.unit);
  std::printf("\n");
}

}  // namespace

int main(int argc, char** argv) {
  if (argc > 3) threads = std::strtol(argv[3], nullptr, 10);
  bool has_run = false;
  for (const Case& which : kCases) {
    size = argc > 2 ? std::strtol(argv[2], nullptr, 10) : which.size;
    const bool is_valid = size >= 1 && size <= 10'000'000 && threads >= 2 && threads <= 1000;
    if (!is_valid || (argc > 1 && string(argv[1]) != which.name)) continue;
    run(which);
    has_run = true;
  }
  if (has_run) return 0;
  std::fprintf(
      stderr,
      "usage: containers-bench [hash|strings|map|move|queue|wake|memory|empty [SIZE [THREADS]]]\n"
      "SIZE is 1 to 10000000, and THREADS 2 to 1000.\n");
  return 2;
}
