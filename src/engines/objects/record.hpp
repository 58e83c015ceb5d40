// The shared state of the non-blocking engines.
//
// Each object has a cell, which points to its latest version, or to a locator while a transaction
// owns it. The locator has the old version and the new, and the progress of the owner's record says
// which counts. So one compare-and-swap of the progress commits all of a transaction's objects, and
// any thread can finish or undo what a stopped one has left.
#pragma once

#include <tm/object.h>

#include <atomic>

#include "engines/objects/eras.hpp"
#include "runtime/for_engines.hpp"

namespace libtm::core {

// It is reclaimed as a version is, since a late helper may touch it when the program no longer can.
struct Cell : tm_version {
  std::atomic_ref<tm_version*> word() { return std::atomic_ref(latest); }

  tm_version* latest;
};

// Cells are read and written as any word is, so that nesting, waiting and the profile need know
// nothing of them. This tells the engine that the next access is of one.
[[gnu::tls_model("initial-exec")]] inline constinit thread_local Cell* cell_in_hand = nullptr;

class Record;

// Other threads use it only while they have its owner pinned.
struct Locator {
  tm_version* as_word() { return reinterpret_cast<tm_version*>(bits_of(this) + 1); }
  static Locator* in(tm_version* word) {
    return bits_of(word) % 2 != 0 ? reinterpret_cast<Locator*>(bits_of(word) - 1) : nullptr;
  }

  // The version that counts for everyone but the owner.
  tm_version* value() const;

  bool try_acquire() {
    tm_version* expected = old;
    return cell->word().compare_exchange_strong(expected, as_word());
  }

  // Once the owner's outcome is known.
  void release() {
    tm_version* expected = as_word();
    cell->word().compare_exchange_strong(expected, value());
  }

  Record* const owner;
  Cell* cell = nullptr;
  tm_version* old = nullptr;
  tm_version* fresh = nullptr;
  bool is_written = false;
};

enum class Progress { active, checking, committed, aborted };  // only fstm has the second

// One attempt, with a locator for each object that it has opened. While anyone has it pinned, it is
// not used for another, and its reservation keeps all those cells and versions.
class alignas(kCacheLine) Record : public Reservation {
 public:
  explicit Record(Transaction* thread) : thread(*thread) {}

  // One of the thread's own that nobody has pinned.
  static Record& open_for(Transaction& tx);

  Progress progress() const { return progress_.load(); }
  bool advance(Progress from, Progress to) { return progress_.compare_exchange_strong(from, to); }

  std::span<Locator*> opened() const { return {locators_.begin(), opened_}; }
  Locator& add(Cell& cell, tm_version* version);
  void release_all() const;

  // Frees the locators of the thread's records beyond the first `kept` of each, once every attempt
  // that may have seen them has ended. It passes over a record that is pinned.
  static void shrink_all_of(Transaction& tx, size_t kept);

  Transaction& thread;

 private:
  std::atomic<Progress> progress_{Progress::aborted};
  Log<Locator*> locators_;
  size_t opened_ = 0;
  Record* next_own_ = nullptr;
};

inline tm_version* Locator::value() const {
  return owner->progress() == Progress::committed ? fresh : old;
}

// The cell's version, or what meet(locator) makes of an owned one. That must not roll back.
tm_version* resolve(Cell& cell, auto meet) {
  for (;;) {
    tm_version* const word = cell.word().load();
    Locator* const locator = Locator::in(word);
    if (locator == nullptr) return word;
    locator->owner->pin();
    const bool is_still_there = cell.word().load() == word;
    tm_version* const version = is_still_there ? meet(*locator) : nullptr;
    locator->owner->unpin();
    if (is_still_there) return version;
  }
}

// A thread's present attempt.
struct Opener {
  Locator* find(const void* word) const {
    const Update* entry = index.find(bits_of(word));
    return entry != nullptr ? reinterpret_cast<Locator*>(entry->value) : nullptr;
  }

  Record* record = nullptr;  // null between attempts
  Record* first_record = nullptr;
  UpdateSet index;        // of its locators, by the addresses of their cells' words
  size_t written = 0;     // objects
  uint64_t valid_at = 0;  // a value of `object_commits`
  Cause failure{};
};

extern constinit PerThread<Opener> openers;

// Rises before each commit takes effect. While it stands still, nothing that was valid has changed.
alignas(kCacheLine) inline constinit std::atomic<uint64_t> object_commits{0};

// The version as the calling thread sees it, with no conflict and no validation.
tm_version* peek(Cell& cell);

}  // namespace libtm::core
