// Multi-version concurrency control, after Reed (1978) and the lazy snapshot algorithm of Riegel,
// Felber and Fetzer (DISC 2006). Guarantees opacity.
//
// A transaction that begins as read-only reads the state at its snapshot, so it never aborts. Other
// transactions lock at commit time. Memory holds the newest version, and a committer first hands
// the version that it overwrites to each reader that still needs it. So a reader holds at most one
// old version of a location however long it runs, and its end reclaims them all.
#include <cinttypes>

#include "engines/parts/commit_time_locking.hpp"
#include "runtime/for_engines.hpp"
#include "sets/old_values.hpp"

namespace libtm::core {
namespace {

using WriterSteps = CommitTimeLocking<LaterVersion::extends_snapshot>;

class Reader {
 public:
  // A writer that saw no snapshot here took its version before this looks at the clock.
  uint64_t open() {
    snapshot_.store(kOpening);
    return settled_snapshot();
  }

  void close(Transaction& tx) {
    snapshot_.store(kClosed);
    wait_until(
        writer_left_, [&] { return writers_.load() == 0; },
        [] { warn("stalled waiting for a commit to finish; look for a thread that is stopped"); });
    old_values.clear();
    while (!pins_.empty()) unpin(tx, *pins_.pop());
  }

  // In serve(), for a value that the writer unlinks: pins it on the reader's behalf if that can see
  // it. False if there is no memory.
  bool try_keep(tm_version& version) {
    if (version.born > snapshot_.load()) return true;
    pins_lock_.lock();
    const bool has_room = pins_.try_make_room();
    if (has_room && try_add_user(version)) pins_.push_into_room(&version);
    pins_lock_.unlock();
    return has_room;
  }

  // Calls keep() if the reader's snapshot is before `version`, and returns false if that does.
  bool serve(uint64_t version, auto keep) {
    if (snapshot_.load() == kClosed) return true;
    writers_.fetch_add(1);
    const bool is_served = settled_snapshot() >= version || keep();
    writers_.fetch_sub(1);
    writer_left_.notify_all();
    return is_served;
  }

  OldValues old_values;

 private:
  static constexpr uint64_t kClosed = UINT64_MAX;
  static constexpr uint64_t kOpening = UINT64_MAX - 1;

  // A writer that finds the reader opening chooses the snapshot for it, rather than wait.
  uint64_t settled_snapshot() {
    uint64_t snapshot = snapshot_.load();
    if (snapshot != kOpening) return snapshot;
    const uint64_t now = versions.now();
    return snapshot_.compare_exchange_strong(snapshot, now) ? now : snapshot;
  }

  std::atomic<uint64_t> snapshot_{kClosed};
  std::atomic<unsigned> writers_{0};  // that are using old_values
  Signal writer_left_;
  Mutex pins_lock_{"a commit that keeps a value for a reader"};
  Log<tm_version*> pins_;
};

constinit PerThread<Reader> readers;

// ---- Read-only transactions ----

uint64_t read_snapshot(Transaction& tx, const void* address, size_t size) {
  // Nothing is validated. The log is only what the inline path needs in order to run.
  tx.stripes_read().clear();
  tx.stripes_read().try_make_room();
  uint64_t* stripe = tm_stripe_of(&tx, address);
  const LockWord word = LockWord::at(stripe);
  // This owner's commit may belong to the snapshot. No later owner's can.
  if (word.is_owned() && word.version() <= tx.snapshot) {
    outwait(present_attempt_of(registry.by_number(word.owner())),
            [&] { return LockWord::at(stripe) != word; });
  }
  return readers.find(tx)->old_values.as_of_snapshot(address, size, load_shared(address, size));
}

void write_against_hint(Transaction& tx, void* /*address*/, uint64_t /*bits*/, size_t /*size*/) {
  restart(tx, Cause::read_only);
}

constexpr Access kSnapshot = access_of<read_snapshot, write_against_hint>(TM_PATH_VERSIONED_READ);

void begin_reader(Transaction& tx) {
  Reader& reader = readers.of(tx);
  if (!reader.old_values.try_prepare((settings.snapshot_megabytes << 20) /
                                     OldValues::kBytesPerValue)) {
    out_of_log_memory();
  }
  // In an order, the snapshot must be the one that the predecessor leaves.
  if (!try_take_turn(tx)) return begin_again_in_turn(tx);
  versions.attach(tx, WriterSteps::kStripeBytes);
  tx.snapshot = reader.open();
  use(tx, kSnapshot);
}

// ---- Writers ----

bool try_keep_old_values(Transaction& tx, Reader& reader) {
  bool has_room = true;
  const auto keep = [&](const void* address, size_t size) {
    has_room = has_room && reader.old_values.try_keep(address, size);
  };
  for (const Update& update : tx.updates) {
    update.for_each_write([&](void* address, uint64_t, size_t size) { keep(address, size); });
    update.for_each_reduction(
        ~uint64_t{0}, [&](void* address, Reduction by, uint64_t) { keep(address, by.size()); });
  }
  for (const Action& action : tx.actions) {
    if (action.kind != Action::Kind::release_on_commit) continue;
    has_room = has_room && reader.try_keep(*static_cast<tm_version*>(action.argument));
  }
  return has_room;
}

// The writer runs again alone, after the readers have finished, and then needs to keep nothing.
[[noreturn]] void wait_for_readers(Transaction& tx) {
  static std::atomic<bool> has_warned{false};
  if (!has_warned.exchange(true)) {
    warn(
        "writers are waiting for a read-only transaction that has no room for more old versions; "
        "shorten it, or raise TM_SNAPSHOT_MEGABYTES (now %" PRIu64 ") or the memory limit",
        settings.snapshot_megabytes);
  }
  restart(tx, Cause::memory);
}

void serve_readers(Transaction& tx, uint64_t version) {
  for (const Transaction& other : registry.threads()) {
    Reader* reader = readers.find(other);
    if (reader == nullptr) continue;
    if (!reader->serve(version, [&] { return try_keep_old_values(tx, *reader); })) {
      wait_for_readers(tx);
    }
  }
}

// ---- Either ----

void begin(Transaction& tx) {
  tx.access = nullptr;  // not a reader, should the begin itself roll back
  if ((tx.flags & TM_FLAG_READ_ONLY) != 0) return begin_reader(tx);
  WriterSteps::begin(tx);
}

void commit(Transaction& tx) {
  if (tx.access != &kSnapshot) {
    return WriterSteps::commit(tx, [&](uint64_t version) { serve_readers(tx, version); });
  }
  if (!tx.updates.empty()) restart(tx, Cause::read_only);  // it has made a reduction
  readers.find(tx)->close(tx);
}

void rollback(Transaction& tx) {
  if (tx.access == &kSnapshot) return readers.find(tx)->close(tx);
  unlock_unchanged(tx);
}

}  // namespace

extern constinit const Engine kMvccEngine{
    .start = [] { versions.map_table(); },
    .begin = begin,
    .commit = commit,
    .rollback = rollback,
    .reads_are_current =
        [](Transaction& tx) { return tx.access != &kSnapshot && reads_are_strictly_valid(tx); },
};

}  // namespace libtm::core
