// Dealing with another thread's attempt: aborting it, and waiting for it.
#pragma once

#include <cstdint>

#include "runtime/descriptor/failures.hpp"
#include "runtime/threads/gate.hpp"
#include "runtime/threads/registry.hpp"

namespace libtm::core {

// Look at what the thread holds only after this, so that it belongs to this attempt or a later one.
inline Enemy present_attempt_of(Transaction& other) { return {&other, other.shared.status()}; }

// The two ways to end a conflict over a stripe. Both tell the loser whom to wait for, and the
// profile what it was about.
void kill_enemy(const Transaction& killer, Transaction& victim, const uint64_t* stripe);
[[noreturn]] void give_way_to(Transaction& tx, const Enemy& winner, const uint64_t* stripe);

// The latest, whose attempt may be long over.
Enemy killer_of(const Transaction& victim);

void explain_wait_for(const Enemy& enemy);

// A parked enemy may be waiting for this very thread, so it is evicted.
inline bool has_ended(const Enemy& enemy) {
  SharedState& shared = enemy.tx->shared;
  if (!shared.status().continues(enemy.attempt)) return true;
  shared.evict_if_parked();
  return false;
}

// Until done() or the end of the enemy's attempt, whatever happens to the caller's.
template <class Done>
void outwait(const Enemy& enemy, Done done) {
  wait_until(
      enemy.tx->shared.changed, [&] { return done() || has_ended(enemy); },
      [&] { explain_wait_for(enemy); });
}

// An enemy that has closed the gate waits for this attempt, and keeps what it holds meanwhile.
inline void give_up_if_awaited(Transaction& tx, const Enemy& enemy) {
  if (gate.is_closed_from_inside_by(enemy.tx->shared)) tx.shared.alarm.raise();
}

// Like outwait, but false if the caller is killed first.
template <class Done>
bool outwait_unless_killed(Transaction& tx, const Enemy& enemy, Done done) {
  const auto is_over = [&] {
    if (done() || has_ended(enemy)) return true;
    give_up_if_awaited(tx, enemy);
    return false;
  };
  return tx.shared.alarm.wait_until(enemy.tx->shared.changed, is_over,
                                    [&] { explain_wait_for(enemy); });
}

}  // namespace libtm::core
