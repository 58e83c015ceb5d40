// Standard containers under TM_ATOMIC, beside the same code under a std::mutex and with no lock.
//
// usage: blocks-bench [WORKLOAD...]
#include <tm/atomic.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <mutex>
#include <string_view>
#include <thread>
#include <unordered_map>
#include <vector>

namespace {

enum class Guard { none, mutex, block };

struct Mix {
  const char* name;
  long keys;
  long operations;
  int look_ups;           // in each operation
  int updates_in_100;     // of the operations
  bool replaces_entries;  // an update erases a key and inserts it again
};

std::mutex mutex;

template <Guard How>
long guarded(auto operation) {
  if constexpr (How == Guard::block) {
    TM_ATOMIC { return operation(); }
  } else if constexpr (How == Guard::mutex) {
    const std::lock_guard guard(mutex);
    return operation();
  } else {
    return operation();
  }
}

// Returns how many updates it has made, and adds what it has seen to `seen`.
template <Guard How, class Map>
long work(Map& map, const Mix& mix, long operations, uint64_t random, std::atomic<long>& seen) {
  const auto below = [&](long limit) {
    random = random * 6364136223846793005 + 1442695040888963407;
    return static_cast<long>((random >> 32) * limit >> 32);
  };
  long updates = 0;
  long sum = 0;
  for (long i = 0; i < operations; ++i) {
    const long key = below(mix.keys);
    const long other = mix.look_ups == 2 ? below(mix.keys) : -1;
    const bool is_update = below(100) < mix.updates_in_100;
    const bool replaces = mix.replaces_entries;
    updates += is_update ? 1 : 0;
    sum += guarded<How>([&map, key, other, is_update, replaces] {
      const auto entry = map.find(key);
      const long value = entry->second;
      if (is_update && replaces) {
        map.erase(entry);
        map.emplace(key, value + 1);
      } else if (is_update) {
        entry->second = value + 1;
      }
      return other < 0 ? value : value + map.find(other)->second;
    });
  }
  seen += sum;
  return updates;
}

template <Guard How, class Map>
double seconds_for(Map& map, const Mix& mix, int threads, std::atomic<long>& updates) {
  static uint64_t seed = 0;
  std::atomic<long> seen{0};
  const auto began = std::chrono::steady_clock::now();
  std::vector<std::jthread> team;
  team.reserve(threads);
  for (int i = 0; i < threads; ++i) {
    team.emplace_back([&, own_seed = ++seed] {
      updates += work<How>(map, mix, mix.operations / threads, own_seed, seen);
    });
  }
  team.clear();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
}

template <class Map>
void compare(const Mix& mix) {
  constexpr int kRuns = 5;
  Map map;
  for (long i = 0; i < mix.keys; ++i) map[i * 7919 % mix.keys] = 0;
  std::atomic<long> updates{0};
  double times[5][kRuns];
  for (int run = 0; run < kRuns; ++run) {
    times[0][run] = seconds_for<Guard::none>(map, mix, 1, updates);
    for (const int threads : {1, 2}) {
      times[2 * threads - 1][run] = seconds_for<Guard::mutex>(map, mix, threads, updates);
      times[2 * threads][run] = seconds_for<Guard::block>(map, mix, threads, updates);
    }
  }
  for (const auto& [key, value] : map) updates -= value;
  if (updates != 0) {
    fprintf(stderr, "blocks-bench: %s has lost %ld updates\n", mix.name, updates.load());
    exit(1);
  }
  for (double* runs : times) std::sort(runs, runs + kRuns);
  const auto median = [&](int which) { return times[which][kRuns / 2]; };
  printf("%-16s %10.1f %10.2f %10.2f %14.2f\n", mix.name, 1e9 * median(0) / mix.operations,
         median(2) / median(1), median(4) / median(3), median(4) / median(0));
}

}  // namespace

int main(int argc, char** argv) {
  const auto hashed = compare<std::unordered_map<long, long>>;
  const auto ordered = compare<std::map<long, long>>;
  const std::pair<decltype(hashed), Mix> workloads[] = {
      {hashed, {"hash-small", 1'000, 4'000'000, 2, 20, false}},
      {hashed, {"hash-large", 1'000'000, 1'000'000, 2, 20, false}},
      {ordered, {"map-small", 1'000, 1'000'000, 2, 20, false}},
      {ordered, {"map-large", 1'000'000, 100'000, 2, 20, false}},
      {hashed, {"hash-churn", 100'000, 3'000'000, 1, 20, true}},
      {ordered, {"map-read-mostly", 1'000'000, 100'000, 2, 2, true}},
  };
  printf("%-16s %10s %21s %14s\n", "", "no lock,", "block over mutex", "over no lock");
  printf("%-16s %10s %10s %10s %14s\n", "workload", "ns", "1 thread", "2 threads", "2 threads");
  for (const auto& [run, mix] : workloads) {
    if (argc == 1 || std::count(argv + 1, argv + argc, std::string_view(mix.name)) != 0) run(mix);
  }
}
