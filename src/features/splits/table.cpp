#include "features/splits/table.hpp"

#include <utility>

#include "config/settings.hpp"
#include "features/splits/gathering.hpp"
#include "features/splits/repeatable.hpp"
#include "platform/allocation.hpp"
#include "platform/text/message.hpp"
#include "platform/time.hpp"
#include "runtime/descriptor/failures.hpp"
#include "runtime/descriptor/hooks.hpp"
#include "runtime/threads/gate.hpp"
#include "runtime/threads/per_thread.hpp"

namespace libtm::core {

constinit SplitTable split_table;

namespace {

struct alignas(kCacheLine) LoneReductions : Counter {};
constinit PerThread<LoneReductions> lone_reductions;

uint64_t progress_so_far() {
  uint64_t progress = 0;
  for (Transaction* tx : registry.all()) {
    progress += tx->counters[Event::commits].get();
    if (const Counter* lone = lone_reductions.find(*tx)) progress -= lone->get();
  }
  return progress;
}

// False if it must stay ordinary data, since copies would hide accesses from the sanitizer or let
// timing decide the result.
bool prepare_for_copies(Split& split) {
  if (split.is_exact) return true;
  return !is_hidden_from_tsan() && (!is_repeatable_run() || try_make_order_free(split));
}

}  // namespace

bool SplitTable::charge(const Split& split, bool is_first_of_attempt) {
  Entry& entry = entry_of(split);
  if (std::atomic_ref(entry.is_viewed).load()) {
    misuse(
        "a read, a write or another kind of reduction of the array at %p, of which a thread has "
        "taken a view; call TM_MERGE first",
        reinterpret_cast<void*>(split.begin));
  }
  if (split.is_exact) return false;       // a merge would round
  if (is_repeatable_run()) return false;  // the clock would decide which reductions take turns
  rests_.charge(entry.charges, is_first_of_attempt);
  return is_first_of_attempt && is_due_for_review(now_ns());
}

void SplitTable::note_lone_reduction(const Transaction& tx) {
  if (Counter* count = lone_reductions.try_of(tx)) count->add();
}

void SplitTable::note_watcher(const Split& split) {
  if (!std::exchange(entry_of(split).is_watched, true)) ++split_index.generation;
}

bool SplitTable::try_claim(Entry& entry, Writer writer) {
  Writer found = Writer::nobody;
  return std::atomic_ref(entry.writer).compare_exchange_strong(found, writer) || found == writer;
}

bool SplitTable::note_lack_of_memory(const Split& split) {
  if (!try_claim(entry_of(split), Writer::transactions))
    misuse("out of memory for a TM_RDX of an array that has views; raise the memory limit");
  if (!split.is_exact) lacks_memory_.store(true);
  return !split.is_exact;
}

// ---- Views ----

const Split& SplitTable::start_viewing(const void* address) {
  const Split* split = split_index.arrays.find_overlapping(address, 1);
  if (split == nullptr) split = empty_arrays_.find(bits_of(address));
  if (split == nullptr)
    misuse(
        "TM_VIEW of %p, which is not split; call TM_SPLIT first and TM_MERGE last, and do not copy "
        "or resize the array in between",
        address);
  if (!entry_of(*split).may_be_viewed) {
    misuse(
        "TM_VIEW of %p, an exact split, whose sums plain code would round; use TM_RDX, or "
        "TM_SPLIT in place of TM_SPLIT_EXACT",
        address);
  }
  std::atomic_ref(entry_of(*split).is_viewed).store(true);
  return *split;
}

// A checked run bans plain accesses to the array. A repeatable one must give the same bits
// whichever thread split it.
bool SplitTable::try_lend(const Split& split) {
  return !split.is_resting && !settings.checks && !is_hidden_from_tsan() && !is_repeatable_run() &&
         try_claim(entry_of(split), Writer::view);
}

// ---- Changes, with the gate closed ----

void SplitTable::begin_change() {
  split_index.mutex.lock();
  stop_free_reducers();
  show_acquire(&split_index.reductions_token);
  show_acquire(&split_index.changes_token);
}

void SplitTable::end_change() {
  show_release(&split_index.changes_token);
  split_index.mutex.unlock();
  gate.open();
}

SplitTable::Entry& SplitTable::new_entry(Split split) {
  split.slot = unused_ != nullptr ? unused_->slot : slots_++;
  Entry* entry =
      unused_ != nullptr ? std::exchange(unused_, unused_->next_unused) : create<Entry>();
  if (entry == nullptr) die("out of memory for TM_SPLIT; raise the memory limit");
  *entry = {};
  static_cast<Split&>(*entry) = split;
  entry->is_resting = true;
  return *entry;
}

void SplitTable::wake(Entry& entry) {
  entry.is_resting = false;
  entry.is_watched = is_watched(entry.begin, entry.bytes);
  ++awake_;
  if (std::exchange(entry.will_wake, false)) --resting_;
}

void SplitTable::put_to_rest(Entry& entry) {
  merge_copies(entry);
  entry.is_resting = true;
  --awake_;
  ++split_index.generation;
}

void SplitTable::wake_for_views(const Split& split) {
  if (is_repeatable_run()) return;  // timing would decide which reductions take turns
  gate.close();
  begin_change();
  if (split.is_resting) wake(entry_of(split));
  end_change();
}

void SplitTable::add(const char* macro, Split split, Attachment* attachment) {
  void* const array = reinterpret_cast<void*>(split.begin);
  gate.close();
  const Split* other =
      split.bytes != 0 ? split_index.arrays.find_overlapping(array, split.bytes) : nullptr;
  if (other != nullptr) {
    misuse("%s of %p overlaps the array at %p, which is split already; call TM_MERGE first", macro,
           array, reinterpret_cast<void*>(other->begin));
  }
  begin_change();
  Entry& entry = new_entry(split);
  entry.attachment = attachment;
  entry.splitter = pthread_self();
  entry.may_be_viewed = !split.is_exact;
  (split.bytes != 0 ? split_index.arrays : empty_arrays_).insert(entry);
  if (split.bytes != 0 && prepare_for_copies(entry)) wake(entry);
  if (settings.checks) entry.ban = forbid_plain_accesses(array, split.bytes);
  gate.attend(+1);
  end_change();
}

void SplitTable::merge(const void* array) {
  gate.close();
  begin_change();
  SearchTree::Node* node = split_index.arrays.remove(bits_of(array));
  if (node == nullptr) node = empty_arrays_.remove(bits_of(array));
  if (node == nullptr) {
    misuse("TM_MERGE of %p, which is not split; give it the address that TM_SPLIT got, once",
           array);
  }
  Entry& entry = entry_of(*node);
  allow_plain_accesses(entry.ban);
  Attachment* const attachment = entry.attachment;
  if (attachment != nullptr) attachment->merge(*attachment);
  if (!entry.is_resting) put_to_rest(entry);
  if (entry.will_wake) --resting_;
  entry.next_unused = std::exchange(unused_, &entry);
  gate.attend(-1);
  end_change();
  if (attachment != nullptr) attachment->destroy(*attachment);
}

// False if no array need change.
bool SplitTable::try_end_sample(bool& should_rest) {
  if (!split_index.mutex.try_lock()) return false;
  const uint64_t now = now_ns();
  bool needs_change = false;
  if (is_due_for_review(now)) {
    should_rest = rests_.end_sample(now, progress_so_far(), is_any_resting());
    needs_change = should_rest ? rests_.was_any_costly() : is_any_resting();
  }
  split_index.mutex.unlock();
  return needs_change;
}

void SplitTable::review(Transaction& tx) {
  bool should_rest = true;
  if (!lacks_memory_.load() && !try_end_sample(should_rest)) return;
  const uint64_t began_at = now_ns();
  if (!gate.try_close_soon()) return rests_.note_change(began_at, now_ns());
  begin_change();
  const bool lacks_memory = lacks_memory_.exchange(false);
  split_index.arrays.for_each([&](const Split& split) {
    Entry& entry = entry_of(split);
    if (entry.is_resting) {
      if (entry.will_wake && !should_rest && !lacks_memory) wake(entry);
    } else if (!entry.is_viewed && !entry.is_exact &&
               (lacks_memory || (should_rest && rests_.was_costly(entry.charges)))) {
      put_to_rest(entry);
      entry.will_wake = true;
      ++resting_;
      tx.counters[Event::split_rests].add();
    }
  });
  if (lacks_memory) {
    free_spare_blocks();
    rests_.start_rest();
  }
  rests_.note_change(began_at, now_ns());
  end_change();
}

}  // namespace libtm::core
