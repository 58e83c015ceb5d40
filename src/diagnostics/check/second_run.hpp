// Each transaction is rolled back once at its end, so that a body that is not safe to repeat fails
// every time. The two runs are compared. Any noexcept probes follow, in further runs.
#pragma once

#include "runtime/descriptor/transaction.hpp"

namespace libtm::core::check {

class SecondRun {
 public:
  // A destructor that runs between two attempts has a descriptor of its own, and is not checked.
  bool is_for_another_than(const Transaction& tx) const { return is_open_ && &tx != tx_; }

  void begin(Transaction& tx);
  void note_read(const void* address, uint64_t bits) { mix(run_.reads, address, bits); }
  void note_write(const void* address, uint64_t bits) { mix(run_.writes, address, bits); }

  // The program's plain calls, from any thread at any time.
  void note_allocation(const void* block, size_t bytes);
  bool may_free(const void* block);
  void note_output(const char* function);
  // After these the body is not repeated, since it might hang.
  void note_lock(const char* function);
  void note_lasting_effect(const char* function);

  // The block is no leak, whatever a rollback does. So the next run may find it changed.
  void keep(const void* block) {
    run_.is_comparable = false;
    if (Update* entry = is_open_ ? blocks_.find(bits_of(block)) : nullptr) entry->kinds = kGone;
  }

  bool wants_stacks() const { return stage_ == Stage::second || stage_ == Stage::probing; }
  bool is_probing() const { return stage_ == Stage::probing; }
  void ask_for_probes() { stage_ = Stage::second_before_probing; }

  // Just before a commit. It restarts if another run is due.
  void end(Transaction& tx);
  void roll_back(Cause cause);
  void forget();
  void release_memory() { blocks_.release(); }

 private:
  enum class Stage : uint8_t { first, second, second_before_probing, probing, last };

  struct Run {
    uint64_t reads = 0;  // a digest
    uint64_t writes = 0;
    size_t inherited_bytes = 0;  // in the plain blocks that earlier runs have left
    size_t held_bytes = 0;       // at its end, in the plain blocks that it allocated
    bool is_comparable = true;
    bool is_chunk = false;
    bool has_freed_older = false;  // a block from before the begin
  };

  // The `kinds` of an entry in blocks_, whose `value` is the size.
  enum Fate : uint64_t { kGone, kAllocated, kLeft, kFreed, kFreedBefore };

  struct Total {
    size_t blocks = 0;
    size_t bytes = 0;
  };

  static void mix(uint64_t& digest, const void* address, uint64_t bits);
  Total total_of(Fate fate) const;
  bool has_seen_same_data() const;
  void compare_runs(Transaction& tx);

  const Transaction* tx_ = nullptr;
  bool is_open_ = false;
  bool is_running_ = false;  // an attempt that is rolled back as it starts has run nothing
  bool is_first_rollback_ = false;
  bool has_lost_older_ = false;  // that rollback freed a block from before the begin
  Stage stage_ = Stage::first;
  uint64_t activity_ = 0;  // of all threads, when the transaction began
  Run run_;
  Run first_;
  UpdateSet blocks_;
};

[[gnu::tls_model("initial-exec")]] extern constinit thread_local SecondRun second_run;

}  // namespace libtm::core::check
