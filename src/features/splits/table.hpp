// The arrays that are split. One that is read or written too often rests: it is merged, and is
// ordinary data for a while. This is the phase reconciliation of Narula, Cutler, Kohler and Morris,
// OSDI 2014.
#pragma once

#include <pthread.h>

#include <atomic>

#include "features/splits/index.hpp"
#include "features/splits/rests.hpp"
#include "runtime/descriptor/transaction.hpp"

namespace libtm::core {

// Results that another feature holds for a split array.
struct Attachment {
  void (*merge)(Attachment&);    // into the array, with the gate closed
  void (*destroy)(Attachment&);  // afterwards, with the gate open
};

class SplitTable {
 public:
  // ---- Inside the gate ----

  bool is_any_awake() const { return awake_ != 0; }
  bool is_any_resting() const { return resting_ != 0; }
  bool is_due_for_review(uint64_t now) const { return rests_.is_sample_over(now); }

  // Notes a read or a write by an attempt that runs alone. True if a review is due.
  bool charge(const Split& split, bool is_first_of_attempt);
  // By such an attempt, which may go on to wait for a change to the array.
  void note_watcher(const Split& split);

  // True if the array should rest, which gives the memory of its copies back.
  bool note_lack_of_memory(const Split& split);

  // ---- Outside a transaction ----

  // One that runs as a transaction, which is no sign of progress: most others are not counted.
  static void note_lone_reduction(const Transaction& tx);

  // `macro` is for messages.
  void add(const char* macro, Split split, Attachment* attachment = nullptr);
  void merge(const void* array);
  // Lets arrays rest or wakes them, unless a long transaction is in the way.
  void review(Transaction& tx);
  // For an array that is viewed, and so will not rest again.
  void wake_for_views(const Split& split);

  // ---- With the mutex ----

  // The array at that address, which may from now on only be reduced.
  const Split& start_viewing(const void* address);
  static Attachment*& attachment_of(const Split& split) { return entry_of(split).attachment; }
  static bool is_splitter(const Split& split) {
    return pthread_equal(entry_of(split).splitter, pthread_self()) != 0;
  }
  // Whether the thread that split the array may accumulate in the array itself until the merge.
  static bool try_lend(const Split& split);

 private:
  // Who changes the array itself while it is split.
  enum class Writer : uint8_t { nobody, transactions, view };

  struct Entry : SearchTree::Node {
    Charges charges;
    bool will_wake = false;  // it rests, and not for good
    void* ban = nullptr;     // on plain accesses, under TM_CHECK
    Attachment* attachment = nullptr;
    pthread_t splitter{};
    bool may_be_viewed = false;
    bool is_viewed = false;          // atomic
    Writer writer = Writer::nobody;  // atomic
    Entry* next_unused = nullptr;
  };

  static Entry& entry_of(const Split& split) {
    return static_cast<Entry&>(const_cast<Split&>(split));
  }

  static bool try_claim(Entry& entry, Writer writer);

  void begin_change();
  void end_change();
  Entry& new_entry(Split split);
  void wake(Entry& entry);
  void put_to_rest(Entry& entry);
  bool try_end_sample(bool& should_rest);

  size_t awake_ = 0;
  size_t resting_ = 0;  // of those that will wake
  Rests rests_;
  std::atomic<bool> lacks_memory_{false};
  SearchTree empty_arrays_;  // apart, since they may lie anywhere
  Entry* unused_ = nullptr;  // kept for their slots
  size_t slots_ = 0;
};

extern constinit SplitTable split_table;

}  // namespace libtm::core
