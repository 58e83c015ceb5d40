#include "engines/parts/stripe_locks.hpp"

#include <tm/access.h>

namespace libtm::core {
namespace {

Enemy owner_of(LockWord word) { return present_attempt_of(registry.by_number(word.owner())); }

// The attempt matters too: the owner may roll back and take the lock again with the same word.
void wait_for(Transaction& tx, const Enemy& owner, uint64_t* stripe, LockWord seen) {
  if (!outwait_unless_killed(tx, owner, [&] { return LockWord::at(stripe) != seen; })) {
    restart(tx, Cause::killed);
  }
}

// False if it had to let go of the locks from index `first` on.
bool lock_reduction(Transaction& tx, uint64_t* stripe, size_t first, Contend contend) {
  for (;;) {
    const LockWord word = LockWord::at(stripe);
    if (!word.is_owned()) {
      if (try_lock(tx, stripe, word, word.owned_by(tx.number).committing())) return true;
    } else if (word.owner() == tx.number) {
      return true;
    } else if (word.is_committing() && tx.number < word.owner()) {
      wait_for_release(tx, stripe, word);
    } else {
      unlock_unchanged(tx, first);
      (word.is_committing() ? wait_for_release : contend)(tx, stripe, word);
      return false;
    }
  }
}

bool try_lock_reductions(Transaction& tx, size_t first, Contend contend) {
  for (const Update& update : tx.updates) {
    if (update.kinds == 0) continue;
    if (!lock_reduction(tx, stripe_of(tx, update.address()), first, contend)) return false;
  }
  return true;
}

}  // namespace

void wait_for_release(Transaction& tx, uint64_t* stripe, LockWord seen) {
  wait_for(tx, owner_of(seen), stripe, seen);
}

void enforce(Transaction& tx, const Enemy& owner, const uint64_t* stripe, Verdict verdict) {
  if (tx.sequencer != nullptr) {
    verdict = try_take_turn(tx) ? Verdict::abort_owner : Verdict::abort_self;
  } else if (owner.attempt.is_parked()) {
    verdict = Verdict::abort_owner;
  }
  if (verdict == Verdict::abort_self) give_way_to(tx, owner, stripe);
  if (verdict == Verdict::abort_owner) kill_enemy(tx, *owner.tx, stripe);
}

void settle(Transaction& tx, uint64_t* stripe, LockWord seen, Verdict verdict) {
  const Enemy owner = owner_of(seen);
  if (LockWord::at(stripe) != seen) return;
  enforce(tx, owner, stripe, verdict);
  wait_for(tx, owner, stripe, seen);
}

void lock_reductions(Transaction& tx, Contend contend) {
  constexpr unsigned kMostRounds = 1000;  // then it counts as a conflict, which bounds starvation
  const size_t first = tx.stripes_owned.size();
  for (unsigned round = 1; !try_lock_reductions(tx, first, contend); ++round) {
    if (round == kMostRounds) restart(tx, Cause::write_conflict);
  }
}

void unlock_unchanged(Transaction& tx, size_t first) {
  while (tx.stripes_owned.size() > first) {
    uint64_t* stripe = tx.stripes_owned.pop();
    LockWord::at(stripe).released().publish(stripe);
  }
  tx.shared.changed.notify_all();
}

}  // namespace libtm::core
