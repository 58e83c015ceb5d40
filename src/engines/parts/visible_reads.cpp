#include "engines/parts/visible_reads.hpp"

#include "contention/commit_heuristics.hpp"
#include "sets/stripe_set.hpp"

namespace libtm::core::visible_reads {
namespace {

constexpr auto kRelaxed = std::memory_order_relaxed;  // a stale figure changes only who wins

struct Shown {
  Effort effort() const {
    return {reads.load(kRelaxed), writes.load(kRelaxed), priority.load(kRelaxed)};
  }

  StripeSet stripes;
  std::atomic<uint64_t> reads{0};  // of different stripes, as are the writes
  std::atomic<uint64_t> writes{0};
  std::atomic<uint64_t> priority{1};
};

constinit PerThread<Shown> shown;

uint64_t conflicts_with(Transaction& tx, const Shown& reader, const uint64_t*& last_contested) {
  uint64_t conflicts = 0;
  for (const uint64_t* stripe : tx.stripes_owned) {
    if (!reader.stripes.contains(stripe - tx.stripes)) continue;
    ++conflicts;
    last_contested = stripe;
  }
  return conflicts;
}

}  // namespace

void begin(Transaction& tx) {
  Shown& own = shown.of(tx);
  if (!own.stripes.try_prepare(settings.lock_table_size)) out_of_log_memory();
  own.stripes.clear();
  own.reads.store(0, kRelaxed);
  own.writes.store(0, kRelaxed);
  own.priority.store(tx.conflicts + 1, kRelaxed);
}

void show_read(Transaction& tx, const uint64_t* stripe) {
  Shown& own = *shown.find(tx);
  if (own.stripes.insert(stripe - tx.stripes)) own.reads.store(own.effort().reads + 1, kRelaxed);
}

void show_writes(Transaction& tx) {
  shown.find(tx)->writes.store(tx.stripes_owned.size(), kRelaxed);
}

void yield_to_readers(Transaction& tx) {
  if (tx.sequencer != nullptr) return;  // it holds the turn, so the order has decided
  show_writes(tx);
  Casualties casualties(shown.find(tx)->effort());
  Enemy last_reader;
  const uint64_t* contested = nullptr;
  for (Transaction& other : registry.threads()) {
    const Enemy reader = present_attempt_of(other);
    const Shown* theirs = shown.find(other);
    if (&other == &tx || theirs == nullptr || reader.attempt.activity() != Activity::running)
      continue;
    if (const uint64_t conflicts = conflicts_with(tx, *theirs, contested)) {
      casualties.add(theirs->effort(), conflicts);
      last_reader = reader;
    }
  }
  if (!casualties.outweigh_committer(settings.commit_heuristic)) return;
  tx.counters[Event::yields_to_readers].add();
  give_way_to(tx, last_reader, contested);
}

}  // namespace libtm::core::visible_reads
