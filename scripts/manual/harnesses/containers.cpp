#include <string>
#include <tm/containers.hpp>
#include <vector>

int main() {
#include "example.inc"
  return cheapest != std::vector<std::string>{"tea"};
}
