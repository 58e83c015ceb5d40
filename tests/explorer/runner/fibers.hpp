// The program's threads: stacks that take turns on one real thread, each with its own copy of the
// explored library's thread-locals.
#pragma once

#include "events.hpp"

namespace explorer::fibers {

inline constexpr int kMain = kMaxThreads;

// Each fiber calls body(its number) over and over.
void create(void (*body)(int fiber));

// Gives every fiber the caller's present thread-locals.
void reset_thread_locals();

void switch_between(int from, int to);

}  // namespace explorer::fibers
