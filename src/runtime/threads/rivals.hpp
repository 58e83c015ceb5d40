// Dealing with another thread's attempt: aborting it, and waiting for it.
#pragma once

#include <cstdint>

#include "runtime/descriptor/failures.hpp"
#include "runtime/threads/gate.hpp"
#include "runtime/threads/registry.hpp"

namespace libtm::core {

// Look at what the thread holds only after this, so that it belongs to this attempt or a later one.
inline Rival present_attempt_of(Transaction& other) { return {&other, other.presence.status()}; }

// The two ways to end a conflict over a stripe. Both tell the loser whom to wait for, and the
// profile what it was about.
void kill_rival(const Transaction& killer, Transaction& victim, const uint64_t* stripe);
[[noreturn]] void give_way_to(Transaction& tx, const Rival& winner, const uint64_t* stripe);

// The latest, whose attempt may be long over.
Rival killer_of(const Transaction& victim);

void explain_wait_for(const Rival& rival);

// A parked rival may be waiting for this very thread, so it is evicted.
inline bool has_ended(const Rival& rival) {
  Presence& presence = rival.tx->presence;
  if (!presence.status().continues(rival.attempt)) return true;
  presence.evict_if_parked();
  return false;
}

// Until done() or the end of the rival's attempt, whatever happens to the caller's.
template <class Done>
void outwait(const Rival& rival, Done done) {
  wait_until(
      rival.tx->presence.changed, [&] { return done() || has_ended(rival); },
      [&] { explain_wait_for(rival); });
}

// A rival that has closed the gate waits for this attempt, and keeps what it holds meanwhile.
inline void give_up_if_awaited(Transaction& tx, const Rival& rival) {
  if (gate.is_closed_from_inside_by(rival.tx->presence)) tx.presence.alarm.raise();
}

// Like outwait, but false if the caller is killed first.
template <class Done>
bool outwait_unless_killed(Transaction& tx, const Rival& rival, Done done) {
  const auto is_over = [&] {
    if (done() || has_ended(rival)) return true;
    give_up_if_awaited(tx, rival);
    return false;
  };
  return tx.presence.alarm.wait_until(rival.tx->presence.changed, is_over,
                                      [&] { explain_wait_for(rival); });
}

}  // namespace libtm::core
