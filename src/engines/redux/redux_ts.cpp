// ReduxSTM-TS: Pedrero, "Soporte de Reducciones y Orden en Sistemas de Memoria Transaccional",
// 2018, algorithms 1 and 3. Guarantees opacity, VWC or strict serializability, by TM_CONSISTENCY.
//
// Writes and reductions are buffered and commit one transaction at a time, so only a read can
// conflict. A transaction takes its implicit position when it gets the writer's lock, and keeps it
// if it must run again.
#include "engines/parts/stamps.hpp"
#include "runtime/for_engines.hpp"

namespace libtm::core {
namespace {

// ---- Opacity and VWC: one snapshot for all reads ----

template <ReadFunction Read>
struct SnapshotAccess {
  static constexpr Access kWriting = access_of<Read, buffer_write>();

  static constexpr Access kReading =
      access_of<Read, buffer_first_write<kWriting>>(TM_PATH_VERSIONED_READ);

  // The late snapshot: commits before the first read cannot conflict.
  static uint64_t first_read(Transaction& tx, const void* address, size_t size) {
    tx.snapshot = versions.now();
    use(tx, tx.updates.empty() ? kReading : kWriting);
    return Read(tx, address, size);
  }

  static constexpr Access kFresh = access_of<first_read, buffer_write>();
};

// ---- Serializability: a time for each read, checked only at the commit ----

struct TimedRead {
  uint64_t* stripe;
  uint64_t time;
};

// The thesis's RTS. A log and not a table, so that a second read cannot hide the first one's time.
constinit PerThread<Log<TimedRead>> timed_reads;

uint64_t read_timed(Transaction& tx, const void* address, size_t size) {
  return tx.updates.read(address, size, [&] {
    append(*timed_reads.find(tx), {tm_stripe_of(&tx, address), versions.now()});
    return load_shared(address, size);
  });
}

constexpr Access kSerializable = access_of<read_timed, buffer_write>();

bool timed_reads_are_valid(Transaction& tx) {
  for (const TimedRead& read : *timed_reads.find(tx)) {
    if (LockWord::at(read.stripe).bits() > read.time) return false;
  }
  return true;
}

// ---- Begin and commit ----

bool is_guaranteed(const Transaction& tx) { return tx.access == &stamps::kGuaranteedAccess; }

bool reads_are_valid(Transaction& tx) {
  return tx.access == &kSerializable ? timed_reads_are_valid(tx) : stamps::reads_are_valid(tx);
}

void begin(Transaction& tx) {
  tx.access = nullptr;  // not guaranteed, should the begin itself roll back
  versions.attach(tx, stamps::kStripeBytes);
  if (deserves_guarantee(tx)) {
    versions.writer().lock();
    tx.snapshot = versions.now();
    use(tx, stamps::kGuaranteedAccess);
  } else if (settings.consistency == Consistency::opacity) {
    use(tx, SnapshotAccess<stamps::read_extending>::kFresh);
  } else if (settings.consistency == Consistency::vwc) {
    use(tx, SnapshotAccess<stamps::read_in_snapshot>::kFresh);
  } else {
    timed_reads.of(tx).clear();
    use(tx, kSerializable);
  }
}

void commit(Transaction& tx) {
  take_turn(tx);
  if (is_guaranteed(tx)) {
    tx.counters[Event::commits_guaranteed].add();
  } else if (!has_updates(tx)) {
    const bool is_known_valid = tx.sequencer == nullptr && tx.access != &kSerializable;
    if (!is_known_valid && !reads_are_valid(tx)) restart(tx, Cause::read_conflict);
    return;
  } else {
    versions.writer().lock();
    const uint64_t now = versions.now();
    const bool is_valid =
        (now == tx.snapshot && tx.access != &kSerializable) || reads_are_valid(tx);
    tx.snapshot = now;
    // Nobody else can commit now, so the rerun needs no validation.
    if (!is_valid) rerun(tx, Cause::read_conflict, stamps::kGuaranteedAccess);
  }
  stamps::commit(tx);
  versions.writer().unlock();
}

void rollback(Transaction& tx) {
  if (!is_guaranteed(tx)) return;
  stamps::abandon(tx);
  versions.writer().unlock();
}

}  // namespace

extern constinit const Engine kReduxTsEngine{
    .start = [] { versions.map_table(); },
    .begin = begin,
    .commit = commit,
    .rollback = rollback,
    .reads_are_current = reads_are_valid,
    .commits_queue = true,
};

}  // namespace libtm::core
