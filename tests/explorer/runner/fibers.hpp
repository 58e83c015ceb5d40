// The program's threads: stacks that take turns on one real thread, each with its own copy of the
// explored library's thread-locals.
#pragma once

#include "events.hpp"

namespace explorer::fibers {

inline constexpr int kMain = kMaxThreads;

// `body` gets the fiber's number, and must not return.
void create(void (*body)(int fiber));

// Sends every fiber back to the start of its body, with the caller's present thread-locals.
void restart_all();

void switch_between(int from, int to);

}  // namespace explorer::fibers
