// What the transactions of one schedule did, as the program saw it.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "events.hpp"

namespace explorer {

using Memory = std::array<uint64_t, kCells>;

struct Event {
  Op op;
  unsigned cell;
  uint64_t value;
  uint64_t time;
};

inline constexpr uint64_t kNever = UINT64_MAX;

struct Attempt {
  int thread = 0;
  uint64_t position = 0;  // 0: unordered
  uint64_t begin = 0;
  uint64_t commit_call = kNever;
  uint64_t end = 0;
  bool has_committed = false;
  unsigned phase = 0;        // barriers that its thread has passed
  bool is_deferred = false;  // it ran ahead of one, and may take effect after its end
  std::vector<Event> events;
};

// Each thread's attempts are in its own order.
using History = std::vector<Attempt>;

void print(const History& history);

namespace recorder {

// `has_round`: threads commit in turn by id.
void reset(int threads, bool has_round);
const History& history();

}  // namespace recorder

}  // namespace explorer
