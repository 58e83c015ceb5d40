// Runs a program's threads one at a time, switching where a strategy says. Reports deadlock and
// livelock.
#pragma once

#include <cstdint>

#include "events.hpp"
#include "strategy.hpp"

namespace explorer::scheduler {

void start(const EntryPoints& entry_points);

// Returns the number of steps explored.
uint64_t run(const Program& program, Strategy& strategy);

// True once all threads have called start_exploring(), and until they have finished.
bool is_exploring();

// A scheduling point. A null address stands for something that concerns every thread.
void before_access(const void* address, bool is_write);

// Wakes the threads that wait for this word.
void after_change(const void* address);

// How many stores back a load goes, below `options`.
unsigned choose_staleness(unsigned options);

}  // namespace explorer::scheduler
