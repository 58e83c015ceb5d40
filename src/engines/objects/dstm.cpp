// DSTM: Herlihy, Luchangco, Moir and Scherer, PODC 2003, as in Elizarov and Koval's lecture.
// Guarantees opacity, and is obstruction-free.
//
// A transaction acquires an object when it first writes it, by putting its locator there. Whoever
// meets an active owner asks its contention manager, and can always get past by aborting that
// owner, which takes one compare-and-swap. So does the commit. Reads are invisible.
#include "engines/objects/steps.hpp"
#include "engines/parts/arbitration.hpp"
#include "runtime/for_engines.hpp"

namespace libtm::core {
namespace {

// A manager may give way or wait for this long in all. After that the owner counts as stopped.
constexpr uint64_t kPatienceNs = 500'000;
constexpr uint64_t kShortestPauseNs = 1000;

[[gnu::tls_model("initial-exec")]] constinit thread_local uint64_t first_met_ns = 0;

Decision decide(Transaction& tx, const Record& owner, uint64_t pauses) {
  if (tx.sequencer != nullptr && tx.ticket.holds_turn) return {Verdict::abort_owner};
  const uint64_t now = now_ns();
  if (first_met_ns == 0) first_met_ns = now;
  if (needs_turn(tx)) return {Verdict::abort_self};
  if (owner.thread.shared.status().is_parked() || now >= first_met_ns + kPatienceNs)
    return {Verdict::abort_owner};
  return consult_manager(tx, owner.thread, pauses);
}

// Until the owner's outcome is known. False if this attempt ends first.
bool contend(Opener& own, Record& owner) {
  Transaction& tx = own.record->thread;
  for (uint64_t pauses = 0; owner.progress() == Progress::active; ++pauses) {
    const Decision decision = decide(tx, owner, pauses);
    const bool is_killed = own.record->progress() != Progress::active;
    if (is_killed || decision.verdict == Verdict::abort_self) {
      own.failure = is_killed ? Cause::killed : Cause::write_conflict;
      return false;
    }
    if (decision.verdict == Verdict::abort_owner) {
      owner.advance(Progress::active, Progress::aborted);
    } else {
      tx.shared.contender.start_waiting();
      delay_ns(std::min(std::max(decision.pause_ns, kShortestPauseNs * (pauses + 1)), kPatienceNs));
      tx.shared.contender.stop_waiting();
    }
  }
  return true;
}

struct Dstm {
  static void begin(Transaction& tx) {
    if (tx.conflicts == 0) first_met_ns = 0;
    if (tx.shared.contender.needs_begin()) begin_contending(tx);
  }

  // Even a validation must not pass an active owner, which may be past its own.
  static tm_version* value_of(Opener& own, Cell& cell) {
    return resolve(cell, [&](Locator& locator) -> tm_version* {
      if (locator.owner == own.record) return locator.old;
      if (!contend(own, *locator.owner)) return nullptr;
      locator.release();
      return locator.value();
    });
  }

  static void on_first_write(Opener& own, Locator& locator) {
    Transaction& tx = own.record->thread;
    own.failure = Cause::read_conflict;
    while (!locator.try_acquire()) {
      if (value_of(own, *locator.cell) != locator.old) restart(tx, own.failure);
    }
    if (tx.shared.contender.needs_took_lock(own.written)) note_lock_taken(tx, own.written);
  }

  static bool try_commit(Opener& own) {
    const bool is_only_commit = object_commits.fetch_add(1) == own.valid_at;
    if (!is_only_commit && !ObjectSteps<Dstm>::are_all_valid(own)) return false;
    own.failure = Cause::killed;
    if (!own.record->advance(Progress::active, Progress::committed)) return false;
    own.record->release_all();
    return true;
  }
};

}  // namespace

extern constinit const Engine kDstmEngine = ObjectSteps<Dstm>::kEngine;

}  // namespace libtm::core
