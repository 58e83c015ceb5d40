// FSTM: Fraser, "Practical lock-freedom", 2004. Guarantees opacity, and is lock-free.
//
// A transaction owns nothing until its commit. That acquires the written objects in the order of
// their addresses, checks the others, and decides. Whoever finds a commit in its way runs the rest
// of it, so each step here may be taken by several threads at once, or long after the outcome. A
// commit that succeeds takes effect when it starts checking.
#include "engines/objects/steps.hpp"
#include "runtime/for_engines.hpp"

namespace libtm::core {
namespace {

void finish(Record& record);

// The order of addresses keeps two commits from helping each other for ever.
bool acquire(Locator& locator) {
  while (locator.owner->progress() == Progress::active && !locator.try_acquire()) {
    bool is_acquired = false;
    const tm_version* version = resolve(*locator.cell, [&](Locator& other) {
      is_acquired = &other == &locator;
      if (!is_acquired) finish(*other.owner);
      return other.value();
    });
    if (is_acquired) break;
    if (version != locator.old) return false;
  }
  return true;
}

// Two commits may each have read what the other writes. So one helps, and the other aborts it.
bool is_unchanged(const Locator& locator) {
  return locator.old == resolve(*locator.cell, [&](Locator& other) {
           if (other.owner->progress() == Progress::checking) {
             if (bits_of(locator.owner) < bits_of(other.owner)) {
               other.owner->advance(Progress::checking, Progress::aborted);
             } else {
               finish(*other.owner);
             }
           }
           return other.value();
         });
}

void finish(Record& record) {
  const auto all = [&](bool is_written, auto step) {
    return std::ranges::all_of(record.opened(), [&](Locator* locator) {
      return locator->is_written != is_written || step(*locator);
    });
  };
  if (record.progress() == Progress::active) {
    record.advance(Progress::active, all(true, acquire) ? Progress::checking : Progress::aborted);
  }
  if (record.progress() == Progress::checking) {
    const bool is_valid = all(false, is_unchanged);
    if (is_valid) object_commits.fetch_add(1);
    record.advance(Progress::checking, is_valid ? Progress::committed : Progress::aborted);
  }
  record.release_all();
}

struct Fstm {
  static void begin(Transaction& /*tx*/) {}
  static void on_first_write(Opener& /*own*/, Locator& /*locator*/) {}

  static tm_version* value_of(Opener& /*own*/, Cell& cell) {
    return resolve(cell, [](Locator& other) {
      if (other.owner->progress() == Progress::checking) finish(*other.owner);
      return other.value();
    });
  }

  static bool try_commit(Opener& own) {
    std::ranges::sort(own.record->opened(), {},
                      [](const Locator* one) { return bits_of(one->cell); });
    finish(*own.record);
    own.failure = Cause::read_conflict;
    return own.record->progress() == Progress::committed;
  }
};

}  // namespace

extern constinit const Engine kFstmEngine = ObjectSteps<Fstm>::kEngine;

}  // namespace libtm::core
