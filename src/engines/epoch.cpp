// EpochSTM's design, as in the SwissTM release of 2011 and in Duarte's thesis on STM Builder (UFMS,
// 2012). Guarantees opacity.
//
// Reads are visible: a reader marks the stripe with its thread's present epoch. Each attempt has an
// epoch of its own, so ending it releases all of its read locks with one store. Every conflict,
// between readers and writers too, goes to the contention managers.
#include "engines/parts/arbitration.hpp"
#include "engines/parts/versions.hpp"
#include "engines/parts/visible_locking.hpp"
#include "runtime/for_engines.hpp"

namespace libtm::core {
namespace {

constexpr unsigned kStripeBytes = 32;

// Odd during an attempt.
using Epoch = uint32_t;

// Acquire and release: whoever finds a mark out of date comes after the reads that it stood for.
struct Reader {
  std::atomic<Epoch> epoch{0};
  std::atomic<std::atomic<Epoch>*> marks{nullptr};  // one for each stripe
  bool has_begun = false;
};

constinit PerThread<Reader> readers;

struct Readers {
  static bool show(Transaction& tx, size_t stripe) {
    restart_if_killed(tx);
    const Reader& own = *readers.find(tx);
    std::atomic<Epoch>& mark = own.marks.load()[stripe];
    const Epoch epoch = own.epoch.load();
    if (mark.load() == epoch) return false;
    mark.store(epoch, std::memory_order_release);
    return true;
  }

  static bool holds(const Transaction& other, size_t stripe) {
    const Reader* reader = readers.find(other);
    const std::atomic<Epoch>* marks = reader != nullptr ? reader->marks.load() : nullptr;
    if (marks == nullptr) return false;
    const Epoch mark = marks[stripe].load();
    return mark % 2 == 1 && mark == reader->epoch.load();
  }

  static void contend(Transaction& tx, Transaction& holder, uint64_t* stripe, auto is_released) {
    restart_if_killed(tx);
    arbitrate_with(tx, holder, stripe, is_released);
  }

  static void took_write_lock(Transaction& tx) {
    const size_t locks = tx.stripes_owned.size();
    if (tx.shared.contender.needs_took_lock(locks)) note_lock_taken(tx, locks);
  }
};

using Steps = VisibleLocking<Readers>;

void begin(Transaction& tx) {
  versions.attach(tx, kStripeBytes);
  Reader& own = readers.of(tx);
  if (own.marks.load() == nullptr) {
    own.marks.store(allocate_zeroed<std::atomic<Epoch>>(settings.lock_table_size));
    if (own.marks.load() == nullptr) out_of_log_memory();
  }
  // A mark from before the wrap-around must not pass for one that was set and fenced.
  if (own.epoch.load() == 0) {
    for (auto& mark : std::span(own.marks.load(), own.has_begun ? settings.lock_table_size : 0))
      mark.store(0);
    own.has_begun = true;
  }
  own.epoch.store(own.epoch.load() + 1, std::memory_order_release);
  if (tx.shared.contender.needs_begin()) begin_contending(tx);
  use(tx, Steps::kAccess);
}

void end_epoch(Transaction& tx) {
  if (Reader* own = readers.find(tx); own != nullptr && own->epoch.load() % 2 == 1) {
    own->epoch.store(own->epoch.load() + 1, std::memory_order_release);
  }
  unlock_unchanged(tx);  // versions mean nothing here
}

void commit(Transaction& tx) {
  Steps::commit(tx);
  end_epoch(tx);
}

}  // namespace

extern constinit const Engine kEpochEngine{
    .start = [] { versions.map_table(); },
    .begin = begin,
    .commit = commit,
    .rollback = end_epoch,
    .reads_are_current = Steps::reads_are_current,
    .may_dirty_memory = true,
};

}  // namespace libtm::core
