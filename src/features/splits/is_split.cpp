#include <tm/split.h>

#include <algorithm>

#include "features/splits/table.hpp"

using namespace libtm::core;

int tm_is_split(const void* address, unsigned kind) {
  return std::ranges::any_of(split_table.awake(), [&](const Split* split) {
    return split->by.kind() == kind && split->overlaps(address, 1);
  });
}
