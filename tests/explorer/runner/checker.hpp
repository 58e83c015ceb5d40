// Decides whether a history could have come from running its transactions one at a time.
#pragma once

#include "history.hpp"

namespace explorer {

// At every level the committed transactions have one serial order that explains their reads and the
// final memory, and keeps each thread's order, the positions, the barriers and real time.
enum class Level {
  serializable,  // nothing more
  vwc,           // each other attempt is explained by some serial run of committed ones
  opacity,       // each other attempt has its place in that same order
};

struct Promise {
  Level level = Level::opacity;

  // False under weak memory, where real time orders nothing that has not synchronized.
  bool keeps_real_time = true;
};

// Null, or what is wrong. Memory starts as zeros.
const char* find_violation(const History& history, const Memory& final_memory, Promise promise);

}  // namespace explorer
