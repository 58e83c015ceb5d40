// What a transaction does between losing a conflict over a lock and its next attempt.
#pragma once

#include <cstdint>

#include "platform/random.hpp"

namespace libtm::core {

enum class Backoff { linear, exponential, none, wait_winner };
inline constexpr const char* kBackoffNames[] = {"linear", "exponential", "none", "wait-winner"};

// Whether to stay away until the winner's attempt has ended, after `conflicts` lost in a row.
bool waits_for_winner(Backoff backoff, unsigned conflicts);

// Otherwise, or if the winner is not known: how long to stay away.
uint64_t backoff_ns(Backoff backoff, unsigned conflicts, Random& random);

}  // namespace libtm::core
