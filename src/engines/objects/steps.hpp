// What dstm and fstm share: opening objects, keeping opacity, and the blocking path for words.
//
// Words go by NOrec, whose sequence lock an attempt first looks at when it touches one. A commit
// that has touched any holds that lock while it commits its objects. Each open validates the
// objects and the words, and so does each word that moves the snapshot.
#pragma once

#include <algorithm>

#include "engines/objects/priority.hpp"
#include "engines/objects/record.hpp"
#include "engines/parts/value_validation.hpp"
#include "runtime/for_engines.hpp"

namespace libtm::core {

alignas(kCacheLine) inline constinit SequenceLock word_sequence;

// `Protocol` has these. Only the first and the last may roll back.
//   begin(tx)
//   value_of(own, cell): the committed version once any owner is dealt with, or null to give way
//   try_commit(own): for an attempt that has written objects
//   on_first_write(own, locator)
template <class Protocol>
class ObjectSteps {
 public:
  // Sets Opener::failure if not.
  static bool are_valid(Opener& own) {
    const uint64_t commits = object_commits.load();
    if (commits != own.valid_at && !are_all_valid(own)) return false;
    own.valid_at = commits;
    own.failure = Cause::killed;
    return own.record->progress() == Progress::active;
  }

  static bool are_all_valid(Opener& own) {
    own.failure = Cause::read_conflict;
    return std::ranges::all_of(own.record->opened(), [&](const Locator* locator) {
      return Protocol::value_of(own, *locator->cell) == locator->old;
    });
  }

 private:
  using Words = ValueValidation<word_sequence>;
  static constexpr uint64_t kNoWords = UINT64_MAX;  // a snapshot that the lock never has

  static void validate_objects(Transaction& tx, Opener& own) {
    if (!are_valid(own)) restart(tx, own.failure);
  }

  static void validate(Transaction& tx, Opener& own) {
    validate_objects(tx, own);  // first, since the words may have been reached through them
    const uint64_t snapshot = tx.snapshot;
    if (snapshot != kNoWords) Words::validate(tx);
    if (tx.snapshot != snapshot) validate_objects(tx, own);
  }

  static Locator& open(Transaction& tx, Opener& own, Cell& cell) {
    make_room(own.index);
    own.record->widen();
    tm_version* version = nullptr;
    do {
      version = Protocol::value_of(own, cell);
      if (version == nullptr) restart(tx, own.failure);
    } while (own.record->widen());
    Locator& locator = own.record->add(cell, version);
    own.index.find_or_add(bits_of(&cell.latest)).value = bits_of(&locator);
    validate(tx, own);
    return locator;
  }

  // Null for a word.
  static Locator* locator_for(Transaction& tx, Opener& own, const void* address) {
    if (Locator* locator = own.find(address)) return locator;
    const bool is_cell = cell_in_hand != nullptr && address == &cell_in_hand->latest;
    return is_cell ? &open(tx, own, *cell_in_hand) : nullptr;
  }

  static uint64_t read(Transaction& tx, const void* address, size_t size) {
    Opener& own = *openers.find(tx);
    if (const Locator* locator = locator_for(tx, own, address)) return bits_of(locator->fresh);
    const uint64_t snapshot = tx.snapshot;
    uint64_t bits = 0;
    do {  // the word may point to an object
      bits =
          tx.updates.read(address, size, [&] { return Words::read_unwritten(tx, address, size); });
    } while (own.record->widen());
    if (tx.snapshot != snapshot) validate_objects(tx, own);
    return bits;
  }

  static void write(Transaction& tx, void* address, uint64_t bits, size_t size) {
    Opener& own = *openers.find(tx);
    Locator* locator = locator_for(tx, own, address);
    if (locator == nullptr) return buffer_write(tx, address, bits, size);
    locator->fresh = reinterpret_cast<tm_version*>(bits);
    if (std::exchange(locator->is_written, true)) return;
    ++own.written;
    Protocol::on_first_write(own, *locator);
  }

  static constexpr Access kAccess = access_of<read, write>();

  static void begin(Transaction& tx) {
    priority::wait_or_claim(tx);
    Opener& own = openers.of(tx);
    own.record = &Record::open_for(tx);
    own.valid_at = object_commits.load();
    cell_in_hand = nullptr;
    tx.snapshot = kNoWords;
    Protocol::begin(tx);
    use(tx, kAccess);
  }

  static void close(Opener& own) {
    constexpr size_t kMostKept = 256;
    Transaction& tx = own.record->thread;
    std::exchange(own.record, nullptr)->unpin();
    if (own.index.size() > 4 * kMostKept) Record::shrink_all_of(tx, kMostKept);
    own.index.clear();
    own.written = 0;
  }

  static bool try_commit_objects(Opener& own) {
    return own.written != 0 ? Protocol::try_commit(own) : are_valid(own);
  }

  static void commit(Transaction& tx) {
    take_turn(tx);
    Opener& own = *openers.find(tx);
    if (tx.sequencer != nullptr) validate(tx, own);
    if (has_updates(tx) || (own.written != 0 && tx.snapshot != kNoWords)) {
      Words::lock_for_commit(tx);
      const bool has_committed = try_commit_objects(own);
      if (has_committed) write_back(tx);
      word_sequence.end_write();
      if (!has_committed) restart(tx, own.failure);
    } else if (own.written != 0 && !Protocol::try_commit(own)) {
      restart(tx, own.failure);
    }
    close(own);
    priority::give_up();
  }

  static void rollback(Transaction& tx) {
    Opener* own = openers.find(tx);
    if (own == nullptr || own->record == nullptr) return;
    own->record->advance(Progress::active, Progress::aborted);
    own->record->release_all();
    close(*own);
  }

  static bool reads_are_current(Transaction& tx) {
    return Words::reads_are_current(tx) && are_valid(*openers.find(tx));
  }

  static void release_memory(Transaction& tx) {
    Record::shrink_all_of(tx, 0);
    Record::try_hide_all_of(tx);
  }

 public:
  static constexpr Engine kEngine{
      .begin = begin,
      .commit = commit,
      .rollback = rollback,
      .reads_are_current = reads_are_current,
      .forget = forget_values_read,
      .release_memory = release_memory,
      .reclaim = sweep_eras,
      .commits_queue = true,
      .is_nonblocking = true,
  };
};

}  // namespace libtm::core
