// A thread's side of split arrays. It changes its copies in one of three ways:
//
// - Freely, outside a transaction. A transaction that reads or writes the array stops that.
// - With an undo entry, inside a transaction.
// - Tentatively, in a long chunk of a loop: with no log, in a second set of copies that the commit
//   keeps and a rollback throws away. This is the LRPD test's way (Rauchwerger and Padua, 1995).
//
// The inline paths search a list of tm_windows, so only a few arrays are listed there at a time.
#pragma once

#include <span>

#include "features/splits/copies.hpp"
#include "runtime/threads/per_thread.hpp"

namespace libtm::core {

class Reducer {
 public:
  // ---- By its thread, inside the gate ----

  void start_attempt(Transaction& tx);
  void end_attempt(Transaction& tx, bool has_committed);
  // After a change of the attempt's savepoints.
  void choose_logging(Transaction& tx) const;
  // Empties the list if the table's generation has changed.
  void refresh_list(Transaction& tx);

  // Each of these is false if there is no memory for a copy.
  bool try_reduce(Transaction& tx, const Split& split, void* address, uint64_t operand);

  // ---- By its thread, outside a transaction ----

  // With the table's mutex. Later reductions will be free.
  bool try_reduce_and_go_free(Transaction& tx, const Split& split, void* address, uint64_t operand);
  // For an array that is not listed. Also false if the thread is not free, or that is not split.
  bool try_reduce_freely(Transaction& tx, void* address, uint64_t operand, unsigned kind);

  // ---- By any thread, while this one can change nothing ----

  const Copies& copies_of(const Split& split) const;
  void release(const Split& split);
  void free_spares() { spares_.trim(0); }

 private:
  static constexpr size_t kMostListed = 8;

  // What the thread has of one array.
  struct Part {
    Reducer* reducer;
    const Split* split;
    Copies kept;
    // Always empty for an exact array. Its tm_window points here, so that the inline path for
    // ordinary copies finds none.
    Copies tentative;
  };

  static int try_reduce_plainly(tm_thread* self, void* part, void* address, uint64_t operand,
                                int is_free);
  template <class Number>
  static int try_add_exactly(tm_thread* self, void* part, void* address, uint64_t operand,
                             int is_free);
  static size_t try_reduce_row_plainly(tm_thread* self, void* part, void* to, const void* from,
                                       size_t count);
  template <class Number>
  static size_t try_add_row_exactly(tm_thread* self, void* part, void* to, const void* from,
                                    size_t count);

  Part* find_part(const Split& split) const {
    return split.slot < slots_ ? parts_[split.slot] : nullptr;
  }
  Part* try_add_part(const Split& split);
  bool try_fold(Transaction& tx, const Split& split, void* address, uint64_t operand, auto log);
  char* cell_for(Part& part, Copies& copies, const void* address);
  static void go_free(Transaction& tx);

  std::span<Part* const> listed() const { return {listed_, listed_count_}; }
  bool try_list(Transaction& tx, Part& part);
  void publish_list(Transaction& tx);

  uint64_t copying_ns() const;

  tm_window list_[kMostListed] = {};
  Part* listed_[kMostListed] = {};
  size_t listed_count_ = 0;
  const Part* last_missed_ = nullptr;  // by the list, and how many times in a row
  unsigned misses_ = 0;
  uint64_t generation_ = 0;

  Part** parts_ = nullptr;  // by the array's slot
  size_t slots_ = 0;
  Spares spares_;

  bool is_tentative_ = false;
  uint64_t chunk_began_ns_ = 0;  // 0 outside a chunk of a loop
  uint64_t last_chunk_ns_ = 0;
  uint64_t tentative_blocks_ = 0;
};

extern constinit PerThread<Reducer> reducers;

}  // namespace libtm::core
