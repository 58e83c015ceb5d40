// Dealing with another thread's attempt: aborting it, and waiting for it.
#pragma once

#include <cstdint>

#include "runtime/lifecycle.hpp"
#include "runtime/registry.hpp"

namespace libtm::core {

// Look at what the thread holds only after this, so that it belongs to this attempt or a later one.
inline Rival present_attempt_of(Transaction& other) { return {&other, other.presence.status()}; }

// Tells the victim, before its alarm is raised, whom to wait for and what the conflict was about.
void sign_kill(const Transaction& killer, Transaction& victim, const uint64_t* stripe);

// The latest to have signed. Its attempt is over if the signature is an old one.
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

// The same, but false if the caller is killed first.
template <class Done>
bool outwait_unless_killed(Transaction& tx, const Rival& rival, Done done) {
  return tx.presence.alarm.wait_until(
      rival.tx->presence.changed, [&] { return done() || has_ended(rival); },
      [&] { explain_wait_for(rival); });
}

}  // namespace libtm::core
