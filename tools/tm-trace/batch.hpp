// A part of one loop, in whole transactions, small enough to keep in memory.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "parser.hpp"

namespace libtm::trace {

struct Batch {
  size_t chunks() const { return chunk_ends.size(); }

  std::span<const Event> chunk(size_t number) const {
    const size_t begin = number == 0 ? 0 : chunk_ends[number - 1];
    return {events.data() + begin, chunk_ends[number] - begin};
  }

  // Accesses, with offsets in the replay's memory for addresses, and the ends of iterations.
  std::vector<Event> events;
  std::vector<size_t> chunk_ends;
};

}  // namespace libtm::trace
