// The timestamps of unit transactions. Engines have none in common, so the adapter keeps a clock
// and a table of its own, as transactional data. Every writer then conflicts on the clock, which is
// why stores keep them only once the program has asked for a timestamp.
#pragma once

#include <atomic>
#include <cstddef>

#include "descriptor.hpp"

namespace libtm::tinystm {

extern constinit std::atomic<bool> stamps_are_kept;

// Relaxed: it changes only in a transaction that runs alone.
inline bool is_stamping() { return stamps_are_kept.load(std::memory_order_relaxed); }

// The rest are called inside a transaction, and may roll it back.

void start_stamping();
stm_word_t read_clock();
stm_word_t tick();
stm_word_t stamp_of(const void* address);

// Aborts for `reason` if another transaction gave these bytes a timestamp past the attempt's bound.
void check_bound(const void* address, size_t size, int reason);

// Gives the bytes a new timestamp.
void stamp(const void* address, size_t size);

}  // namespace libtm::tinystm
