#include <tm/tm.hpp>
#include <vector>

#include "example.inc"

int main() { return libtm::only_frees_memory_v<std::vector<Image>> ? 0 : 1; }
