// The uses of libtm that the benchmark combines.
#pragma once

#include <atomic>
#include <memory>
#include <string_view>
#include <vector>

namespace cliffs {

struct Shape {
  int threads;
  long size;  // 1 is the usual one
};

// One feature at work on data of its own. Work is counted in units that do not grow with the size.
class Load {
 public:
  virtual ~Load() = default;

  // On each thread: takes at least one step, and gives the units done.
  virtual long run(int thread, const std::atomic<bool>& is_over) = 0;

  // After every run: the units that the data shows.
  virtual long finish() = 0;
};

struct Feature {
  std::string_view name;
  std::unique_ptr<Load> (*make)(Shape);
};

const std::vector<Feature>& all_features();

}  // namespace cliffs
