// TPO: Vale, Dias, Silva and Lourenço, "Execução concorrente e determinista de transações",
// figure 1. Guarantees opacity, and the commit order that the sequencer gives.
//
// The transaction whose turn has come is guaranteed: it reads with plain loads and writes in place.
// The others speculate with buffered writes, and validate when their turn comes, which may be in
// mid-transaction. The writer's lock is only for threads outside the order; within it the lock is
// always free.
#include <atomic>

#include "engines/parts/stamps.hpp"
#include "engines/tpo/declared.hpp"
#include "runtime/for_engines.hpp"

namespace libtm::core {
namespace {

// A look at the turn costs about as much as a buffered write, and a promotion near the end of a
// transaction gains nothing.
constexpr unsigned kAccessesPerLook = 16;

bool is_guaranteed(const Transaction& tx) { return tx.access == &stamps::kGuaranteedAccess; }

bool is_admitted(const Transaction& tx) { return tx.access == &declared::kAdmittedAccess; }

bool reads_are_valid(Transaction& tx) {
  return versions.now() == tx.snapshot || stamps::reads_are_valid(tx);
}

// With the writer's lock. Nobody else can commit now, so a rerun needs no validation.
void validate_or_rerun(Transaction& tx) {
  declared::evict_those_in_the_way_of(tx);
  const bool is_valid = reads_are_valid(tx);
  tx.snapshot = versions.now();
  if (!is_valid) rerun(tx, Cause::read_conflict, stamps::kGuaranteedAccess);
}

// ---- Speculation and promotion ----

[[gnu::noinline]] bool try_promote(Transaction& tx) {
  if (tx.sequencer == nullptr || !try_take_turn(tx) || !versions.writer().try_lock()) return false;
  validate_or_rerun(tx);
  stamps::promote(tx);
  tx.counters[Event::promotions].add();
  return true;
}

bool is_look_due(Transaction& tx) { return ++tx.ticket.accesses % kAccessesPerLook == 0; }

uint64_t read_after_write(Transaction& tx, const void* address, size_t size) {
  if (is_look_due(tx) && try_promote(tx)) return load_shared(address, size);
  return stamps::read_extending(tx, address, size);
}

void write_again(Transaction& tx, void* address, uint64_t bits, size_t size) {
  buffer_write(tx, address, bits, size);
  if (is_look_due(tx)) try_promote(tx);
}

constexpr Access kWriting = access_of<read_after_write, write_again>();

// The inline path leaves only a read that meets a newer stamp, or a full log. The first is just
// when a predecessor has committed.
uint64_t read_before_write(Transaction& tx, const void* address, size_t size) {
  const bool is_inline = (tx.paths & TM_PATH_VERSIONED_READ) != 0;
  if ((is_inline || is_look_due(tx)) && try_promote(tx)) return load_shared(address, size);
  return stamps::read_extending(tx, address, size);
}

constexpr Access kReading =
    access_of<read_before_write, buffer_first_write<kWriting>>(TM_PATH_VERSIONED_READ);

// ---- Begin and commit ----

bool has_turn_at_begin(Transaction& tx) {
  if (tx.sequencer != nullptr) return try_take_turn(tx);
  return deserves_guarantee(tx) || !registry.has_other_threads();
}

// One that has been evicted runs again as any other does.
[[gnu::noinline]] bool try_begin_admitted(Transaction& tx) {
  if (tx.conflicts != 0) return false;
  versions.writer().lock();
  const bool is_admitted = declared::try_admit(tx);
  versions.writer().unlock();
  if (is_admitted) use(tx, declared::kAdmittedAccess);
  return is_admitted;
}

[[gnu::noinline]] void commit_admitted(Transaction& tx) {
  versions.writer().lock();
  const bool is_evicted = tx.shared.alarm.is_raised();
  if (!is_evicted) {
    declared::discharge(tx);
    tx.snapshot = versions.now();
    stamps::commit(tx);
  }
  versions.writer().unlock();
  if (is_evicted) restart(tx, Cause::killed);
  tx.counters[Event::commits_guaranteed].add();
}

void begin(Transaction& tx) {
  tx.access = nullptr;  // not guaranteed, should the begin itself roll back
  versions.attach(tx, stamps::kStripeBytes);
  if (declaration_of(tx) != nullptr && try_begin_admitted(tx)) return;
  const bool has_turn = has_turn_at_begin(tx);
  if (has_turn) {
    versions.writer().lock();
    declared::evict_those_in_the_way_of(tx);
  }
  tx.snapshot = versions.now();
  tx.ticket.accesses = 0;
  use(tx, has_turn ? stamps::kGuaranteedAccess : kReading);
}

// For a commit outside the order that has overlapped another.
[[gnu::noinline]] void note_race() {
  static constinit std::atomic<bool> is_noted{false};
  if (!has_round() || is_noted.load() || is_noted.exchange(true)) return;
  warn(
      "under tpo, a thread outside the round commits beside others, so this run is not "
      "reproducible; call TM_STARTUP(n) or set TM_TEAM_SIZE, and TM_THREAD_ENTER(id) with ids from "
      "0, or use TM_RECORD");
}

void commit(Transaction& tx) {
  take_turn(tx);
  if (is_admitted(tx)) return commit_admitted(tx);
  if (is_guaranteed(tx)) {
    tx.counters[Event::commits_guaranteed].add();
  } else if (tx.updates.empty()) {
    if (tx.sequencer != nullptr && !reads_are_valid(tx)) restart(tx, Cause::read_conflict);
    return;
  } else {
    if (tx.sequencer == nullptr && versions.now() != tx.snapshot) note_race();
    versions.writer().lock();
    validate_or_rerun(tx);
  }
  if (!tx.updates.empty() || !tx.undo().empty()) stamps::commit(tx);
  versions.writer().unlock();
}

void rollback(Transaction& tx) {
  if (is_admitted(tx)) {
    versions.writer().lock();
    declared::discharge(tx);
  } else if (is_guaranteed(tx)) {
    stamps::abandon(tx);
  } else {
    return;
  }
  versions.writer().unlock();
}

}  // namespace

extern constinit const Engine kTpoEngine{
    .start = [] { versions.map_table(); },
    .begin = begin,
    .commit = commit,
    .rollback = rollback,
    .reads_are_current = [](Transaction& tx) { return !is_admitted(tx) && reads_are_valid(tx); },
    .prefers_round = true,
};

}  // namespace libtm::core
