#include "runtime/threads/enemies.hpp"

#include "platform/text/message.hpp"

namespace libtm::core {
namespace {

// One word holds a thread's number and its status. Once the status outgrows its part, a victim
// merely stops waiting for that thread.
constexpr unsigned kNumberBits = 14;
static_assert(kMaxThreads < 1 << kNumberBits);

}  // namespace

// Relaxed: raising the alarm publishes both.
void kill_enemy(const Transaction& killer, Transaction& victim, const uint64_t* stripe) {
  victim.shared.killer.store(killer.shared.status().bits() << kNumberBits | killer.number,
                             std::memory_order_relaxed);
  victim.shared.contested_stripe.store(stripe, std::memory_order_relaxed);
  victim.shared.alarm.raise();
}

void give_way_to(Transaction& tx, const Enemy& winner, const uint64_t* stripe) {
  tx.winner = winner;
  tx.shared.contested_stripe.store(stripe, std::memory_order_relaxed);
  restart(tx, Cause::write_conflict);
}

Enemy killer_of(const Transaction& victim) {
  const uint64_t signature = victim.shared.killer.load();
  if (signature == 0) return {};
  return {&registry.by_number(signature % (1 << kNumberBits)), Status(signature >> kNumberBits)};
}

void explain_wait_for(const Enemy& enemy) {
  warn(
      "stalled waiting for thread %d to release a lock; a thread must not block inside a "
      "transaction",
      enemy.tx->system_id.load());
}

}  // namespace libtm::core
