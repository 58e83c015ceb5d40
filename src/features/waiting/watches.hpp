// Which threads want to hear of a change to which words.
//
// A watcher adds a word, fences, and only then reads it. A commit stores, fences, and only then
// looks the word up. So the read sees the commit, or the commit sees the watch.
//
// Sleepers that have read the same value from a word form a group. Only its leader's watch is in
// the table, so a commit wakes one thread however many there are. A leader that wakes hands the
// group, and the change, to a successor, which wakes when the leader's transaction is over or has
// taken too long. The chain stops as soon as another thread goes to sleep on the group's value: the
// word is as the group saw it, so that thread becomes the leader, with no change to pass on.
#pragma once

#include <atomic>
#include <iterator>

#include "order/sequencer.hpp"
#include "platform/sync/mutex.hpp"
#include "platform/sync/wake_flag.hpp"
#include "sets/update_set.hpp"

namespace libtm::core {

struct Watcher;

// One watcher's interest in one word. The fields from `next` on are under the word's lock.
struct Watch {
  // Each takes the watcher's next access to the word.
  void note_read(const Lane& lane, uint64_t bits);
  void note_write(const Lane& lane);
  bool may_join_group() const;

  uintptr_t word;
  Watcher* watcher;
  Watch* next_own;
  uint64_t value = 0;
  uint64_t known_bytes = 0;        // a mask of `value`
  bool has_unknown_bytes = false;  // on which the attempt may depend
  bool has_whole_word = false;     // from one read

  std::atomic<Watch*> next{nullptr};
  std::atomic<Watch*>* link = nullptr;  // that points here; null while it is not in the table
  bool is_leader = false;
  bool has_changed = false;  // the word, since the watcher or the group has seen it
  unsigned handovers = 0;    // of that change
  Watch* older = this;       // the group is a ring
  Watch* younger = this;
};

// Like a descriptor it is never freed, and a late call of wake() costs only an early wake-up.
struct Watcher {
  void wake();
  // Until it is woken, the deadline passes, or a leader has left it a change for too long.
  void sleep_until(uint64_t deadline_ns);

  WakeFlag woken;
  std::atomic<unsigned> changed_watches{0};
  std::atomic<uint32_t> place_in_round{Member::kNone};
  UpdateSet words;  // each one's value is its Watch
  Watch* first = nullptr;
  Watch* spare = nullptr;
  uintptr_t handed_over = 0;  // a word whose change it has left to a successor
};

class WatchTable {
 public:
  // Before the others, by one thread at a time. False, or null, if there is no memory.
  bool try_prepare();
  Watch* try_add(Watcher& watcher, uintptr_t word);

  // Before the watcher sleeps.
  void lead_groups(Watcher& watcher);
  void remove_all(Watcher& watcher);
  // When its transaction is over, or is about to sleep again.
  void wake_successor_of(Watcher& watcher);

  void wake_watchers_of(uintptr_t word) {
    // Relaxed: the caller has fenced, and the list is read under its lock.
    if (list_of(word).load(std::memory_order_relaxed) != nullptr) wake_in_list(word, true);
  }
  bool has_any_within(uintptr_t begin, size_t bytes);

  void after_fork();

 private:
  static constexpr unsigned kListBits = 15;
  static constexpr size_t kLists = size_t{1} << kListBits;
  static constexpr size_t kListsPerShard = 1024;

  // Adjacent lists, and their lock.
  struct alignas(kCacheLine) Shard : Mutex {
    constexpr Shard() : Mutex("the table of waiting threads") {}

    std::atomic<size_t> watches{0};
    uint64_t occupied[kListsPerShard / 64] = {};  // a bit for each list that is not empty
  };

  static size_t index_of(uintptr_t word) { return word * 0x9e3779b97f4a7c15 >> (64 - kListBits); }
  std::atomic<Watch*>& list_of(uintptr_t word) { return lists_[index_of(word)]; }
  Shard& shard_of(uintptr_t word) { return shards_[index_of(word) / kListsPerShard]; }

  // With the word's lock.
  void link(Watch& watch);
  void unlink(Watch& watch);
  void take_over_group(Watch& watch);
  Watcher* hand_over_group(Watch& leader);

  void remove(Watch& watch);
  void wake_in_list(uintptr_t word, bool is_new_change);
  bool has_watch_of(uintptr_t word);
  bool has_any_within(Shard& shard, uintptr_t first_word, uintptr_t end);

  std::atomic<Watch*>* lists_ = nullptr;
  alignas(kCacheLine) std::atomic<uint32_t> occupied_shards_{0};  // a bit for each
  Shard shards_[kLists / kListsPerShard];
};

extern constinit WatchTable watches;

}  // namespace libtm::core
