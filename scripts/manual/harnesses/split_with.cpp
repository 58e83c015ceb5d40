#include <algorithm>
#include <cmath>
#include <tm/tm.hpp>
#include <vector>

struct Sample {
  int key;
  double value;
};

#include "example.inc"

int main() {
  std::vector<Summary> by_key(3);
  summarize(by_key, {{0, 5}, {2, 4}, {0, 3}, {0, 9}});
  return by_key[0].count == 3 && by_key[0].least == 3 && by_key[1].count == 0 ? 0 : 1;
}
