// ReduxSTM-CTI: Pedrero, "Soporte de Reducciones y Orden en Sistemas de Memoria Transaccional",
// 2018, algorithms 2 and 4. Guarantees opacity (also for TM_CONSISTENCY=vwc) or strict
// serializability.
//
// Writes and reductions are buffered and commit one transaction at a time. The committer then
// invalidates every transaction whose read filter meets its update filter.
#include "engines/parts/patience.hpp"
#include "engines/parts/sequence_lock.hpp"
#include "runtime/for_engines.hpp"
#include "sets/bloom_filter.hpp"

namespace libtm::core {
namespace {

struct Filters {
  explicit Filters(size_t bits) : reads(bits), updates(bits) {}

  // Lets a committer skip the filter. Relaxed: ordered like the filter's own bits.
  std::atomic<bool> has_reads{false};
  BloomFilter reads;    // rBf
  BloomFilter updates;  // uBf
};

struct alignas(kCacheLine) CommitOrder {
  Mutex turn{"the turn to commit"};  // taking it is taking the implicit position
  SequenceLock sequence;             // glOpacitySeqLock
};

constinit CommitOrder commits;
constinit PerThread<Filters> filters;
constinit Intersects intersection = nullptr;

// The fence pairs with the one in invalidate_readers(): the committer sees the bit, or the load
// that follows sees the committed value.
void announce_read(Transaction& tx, const void* address) {
  Filters& own = *filters.find(tx);
  if (own.reads.empty()) own.has_reads.store(true, std::memory_order_relaxed);
  if (own.reads.insert(address)) full_fence();
}

uint64_t read_opaque(Transaction& tx, const void* address, size_t size) {
  return tx.updates.read(address, size, [&] {
    for (Patience patience;; patience.spend(tx, Cause::read_conflict)) {
      const uint64_t sequence = commits.sequence.wait_until_even();
      // After the sample, not before as printed: a commit between the two would go unnoticed.
      restart_if_killed(tx);
      announce_read(tx, address);
      const uint64_t bits = load_shared(address, size);
      if (commits.sequence.sample() == sequence) return bits;
    }
  });
}

uint64_t read_serializable(Transaction& tx, const void* address, size_t size) {
  restart_if_killed(tx);
  return tx.updates.read(address, size, [&] {
    announce_read(tx, address);
    return load_shared(address, size);
  });
}

uint64_t read_guaranteed(Transaction& tx, const void* address, size_t size) {
  return tx.updates.read(address, size, [&] { return load_shared(address, size); });
}

void write_or_abort_early(Transaction& tx, void* address, uint64_t bits, size_t size) {
  restart_if_killed(tx);
  buffer_write(tx, address, bits, size);
}

constexpr Access kOpaque = access_of<read_opaque, write_or_abort_early>();
constexpr Access kSerializable = access_of<read_serializable, write_or_abort_early>();
constexpr Access kGuaranteed = access_of<read_guaranteed, buffer_write>();  // holds the turn

void forget_reads(Transaction& tx) {
  Filters* own = filters.find(tx);
  if (own == nullptr || own->reads.empty()) return;
  own->has_reads.store(false, std::memory_order_relaxed);
  own->reads.clear();
}

void invalidate_readers(Transaction& tx) {
  full_fence();
  BloomFilter& updated = filters.find(tx)->updates;
  for (Transaction& other : registry.threads()) {
    const Filters* theirs = filters.find(other);
    if (theirs == nullptr || !theirs->has_reads.load(std::memory_order_relaxed)) continue;
    if (updated.empty()) {
      for_each_updated_address(tx, [&](const void* address) { updated.insert(address); });
    }
    if (updated.intersects(theirs->reads, intersection)) other.shared.alarm.raise();
  }
  updated.clear();
}

void begin(Transaction& tx) {
  tx.access = nullptr;  // not guaranteed, should the begin itself roll back
  filters.of(tx, settings.filter_bits);
  if (deserves_guarantee(tx)) {
    commits.turn.lock();
    use(tx, kGuaranteed);
  } else {
    use(tx, settings.consistency == Consistency::serializable ? kSerializable : kOpaque);
  }
}

// An alarm that reaches a transaction with no reads was meant for an earlier attempt.
bool is_invalidated(Transaction& tx) {
  return tx.shared.alarm.is_raised() && !filters.find(tx)->reads.empty();
}

void commit_read_only(Transaction& tx) {
  if (tx.sequencer != nullptr || tx.access == &kSerializable) {
    commits.sequence.wait_until_even();  // a commit that it has seen part of invalidates it by then
    if (is_invalidated(tx)) restart(tx, Cause::killed);
  }
  forget_reads(tx);
}

void commit(Transaction& tx) {
  take_turn(tx);
  if (tx.access == &kGuaranteed) {
    tx.counters[Event::commits_guaranteed].add();
  } else if (!has_updates(tx)) {
    return commit_read_only(tx);
  } else {
    commits.turn.lock();
    const bool is_valid = !is_invalidated(tx);
    forget_reads(tx);
    // Nobody else can commit now, so the rerun cannot be invalidated.
    if (!is_valid) rerun(tx, Cause::killed, kGuaranteed);
  }
  commits.sequence.begin_write();
  write_back(tx);
  invalidate_readers(tx);
  commits.sequence.end_write();
  commits.turn.unlock();
}

void rollback(Transaction& tx) {
  forget_reads(tx);
  if (tx.access == &kGuaranteed) commits.turn.unlock();
}

}  // namespace

extern constinit const Engine kReduxCtiEngine{
    .start = [] { intersection = intersection_kernel(settings.vector_unit); },
    .begin = begin,
    .commit = commit,
    .rollback = rollback,
    .reads_are_current = [](Transaction& tx) { return !is_invalidated(tx); },
    .commits_queue = true,
};

}  // namespace libtm::core
