#include "engines/parts/versions.hpp"

#include <cinttypes>

#include "platform/machine/pages.hpp"
#include "platform/unnoticed.hpp"

namespace libtm::core {

constinit Versions versions;

void Versions::map_table() {
  if (table_ != nullptr) return;
  table_ = static_cast<uint64_t*>(map_shared_table(settings.lock_table_size * sizeof *table_));
  if (table_ == nullptr) {
    die("out of memory for a lock table of %" PRIu64 " entries; lower TM_LOCK_TABLE_SIZE",
        settings.lock_table_size);
  }
}

// A thread learns that the limit has passed from its previous snapshot, which costs no shared
// access. The limit leaves half of all versions for the attempts that begin meanwhile.
void Versions::wrap_around(Transaction& tx) {
  const Engine* const engine = chosen_engine.load();
  tx.snapshot = 0;
  if (now() < settings.clock_limit) return;  // another thread has done it, or the engine is new
  gate.step_away(tx.shared, [&] {
    const Unnoticed unnoticed;
    gate.close();
    if (now() >= settings.clock_limit) {
      clear_shared_table(table_, settings.lock_table_size * sizeof *table_);
      clock_.store(0);
      tx.counters[Event::clock_wraps].add();
    }
    gate.open();
  });
  if (chosen_engine.load() != engine) restart(tx, Cause::killed);
}

}  // namespace libtm::core
