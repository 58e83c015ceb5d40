#include <tm/tm.hpp>
#include <vector>

int main() {
  libtm::var<long> balance{3};
  const long amount = 4;
  std::vector<long> journal;
#include "example.inc"
  return journal != std::vector<long>{7};
}
