// The shortest begin and end, for the thread that an engine has biased the gate to.
//
// A program that waits on cache misses overlaps only as many transactions as the CPU has room for
// their stores. So this path leaves untouched what the thread's last ordinary begin has set: the
// engine, its access, and the entry points, which stay those for outside a transaction.
#pragma once

#include "runtime/access/alone.hpp"
#include "runtime/core/attempt.hpp"

namespace libtm::core {

// For a transaction without a sequencer.
[[gnu::always_inline]] inline bool try_begin_by_shortcut(Transaction& tx) {
  if (!gate.is_biased_to(tx.shared) || tx.detours != 0) return false;
  const Status away = tx.shared.status();
  tx.shared.announce(away.next_attempt());
  light_fence();  // as in Gate::enter()
  if (gate.is_biased_to(tx.shared) && ((away.attempts() + 1) & tx.shortcut.period_mask) != 0)
      [[likely]] {
    tx.paths = kAlonePaths;
    tx.become(State::alone);
    return true;
  }
  tx.shared.announce(away);  // the ordinary begin that follows notifies a waiting closer
  return false;
}

// False if the attempt did not begin that way, or has since needed more than plain accesses.
[[gnu::always_inline]] inline bool try_end_by_shortcut(Transaction& tx) {
  if ((tx.flags & (Transaction::kOnEngine | Transaction::kLongEnd)) != 0) return false;
  tx.counters[Event::commits].add();
  tx.shortcut.commits->add();
  if (tx.shortcut.writing_commits != nullptr && tx.has_written())
    tx.shortcut.writing_commits->add();
  tx.undo().clear();
  tx.paths = 0;
  become_idle(tx);
  Gate::leave(tx.shared);
  return true;
}

}  // namespace libtm::core
