#include "weak_memory.hpp"

#include <algorithm>
#include <cstring>
#include <vector>

#include "scheduler.hpp"

namespace explorer::weak_memory {
namespace {

// A vector clock. The extra component counts seq_cst accesses.
constexpr int kSeqCst = kMaxThreads;
struct Clock {
  uint32_t of[kMaxThreads + 1] = {};

  void join(const Clock& other) {
    for (int i = 0; i <= kSeqCst; ++i) of[i] = std::max(of[i], other.of[i]);
  }
};

struct Thread {
  Clock clock;
  Clock at_release_fence;
  Clock for_acquire_fence;
};

constexpr uint32_t kNone = 0;

struct Store {
  int thread;
  uint32_t previous;     // to the same word
  uint64_t bytes;        // a mask
  uint64_t word_before;  // what it replaced
  Clock released;
  Clock first_seen;  // when each thread first wrote or read it; 0 if it has not

  // If so, a load with this view can see nothing older.
  bool is_known_to(const Clock& view) const {
    for (int i = 0; i <= kSeqCst; ++i) {
      if (first_seen.of[i] != 0 && first_seen.of[i] <= view.of[i]) return true;
    }
    return false;
  }
};

struct Word {
  uintptr_t address;
  uint32_t latest;
};

constexpr unsigned kHashBits = 12;
constexpr unsigned kMostOptions = 4;

bool follows_tso = false;
Thread threads[kMaxThreads];
Clock seq_cst_clock;  // under TSO: what has left the store buffers
std::vector<Store> stores;
Word words[1 << kHashBits];
std::vector<Word*> used_words;

bool acquires(int order) {
  return follows_tso || (order != __ATOMIC_RELAXED && order != __ATOMIC_RELEASE);
}
bool releases(int order) { return follows_tso || order >= __ATOMIC_RELEASE; }

uintptr_t word_of(const void* address) { return reinterpret_cast<uintptr_t>(address) & -8; }
unsigned shift_of(const void* address) { return reinterpret_cast<uintptr_t>(address) % 8 * 8; }

uint64_t mask_of(const void* address, size_t size) {
  return ~uint64_t{0} >> (64 - 8 * size) << shift_of(address);
}

// The word's slot, or the free one where it belongs.
Word& slot_of(const void* address) {
  const uintptr_t word = word_of(address);
  size_t at = word * 0x9e3779b97f4a7c15 >> (64 - kHashBits);
  while (words[at].address != 0 && words[at].address != word) at = (at + 1) % std::size(words);
  return words[at];
}

// The latest store to any of `bytes`, from `index` back.
uint32_t overlapping(uint32_t index, uint64_t bytes) {
  while (index != kNone && (stores[index].bytes & bytes) == 0) index = stores[index].previous;
  return index;
}

Thread& tick(int thread, int order) {
  ++threads[thread].clock.of[thread];
  if (order == __ATOMIC_SEQ_CST) ++seq_cst_clock.of[kSeqCst];
  return threads[thread];
}

void mark_seen(Store& store, int order) {
  const int thread = current_thread();
  uint32_t* seen = store.first_seen.of;
  if (seen[thread] == 0) seen[thread] = threads[thread].clock.of[thread];
  if (!follows_tso && order == __ATOMIC_SEQ_CST && seen[kSeqCst] == 0)
    seen[kSeqCst] = seq_cst_clock.of[kSeqCst];
}

// Calls visit(store) for each store that supplies some of `bytes`, as of store `index`.
template <class Visit>
void for_each_source(uint32_t index, uint64_t bytes, Visit visit) {
  while ((index = overlapping(index, bytes)) != kNone) {
    visit(stores[index]);
    bytes &= ~stores[index].bytes;
    if (bytes == 0) return;
  }
}

void flush_if_foreign(const Store& store) {
  if (follows_tso && store.thread != current_thread()) seq_cst_clock.join(store.released);
}

void read_from(uint32_t index, uint64_t bytes, int order) {
  Thread& self = tick(current_thread(), order);
  for_each_source(index, bytes, [&](Store& store) {
    mark_seen(store, order);
    flush_if_foreign(store);
    (acquires(order) ? self.clock : self.for_acquire_fence).join(store.released);
  });
}

void fence_thread(int thread, int order) {
  Thread& self = tick(thread, __ATOMIC_RELAXED);
  if (acquires(order)) self.clock.join(self.for_acquire_fence);
  if (order == __ATOMIC_SEQ_CST) {
    self.clock.join(seq_cst_clock);
    seq_cst_clock = self.clock;
  }
  if (releases(order)) self.at_release_fence = self.clock;
}

}  // namespace

void inherit(int thread) { threads[thread].clock = threads[current_thread()].clock; }

void reset(bool is_tso) {
  follows_tso = is_tso;
  std::fill_n(threads, kMaxThreads, Thread());
  seq_cst_clock = {};
  stores.resize(kNone + 1);
  for (Word* word : used_words) *word = {};
  used_words.clear();
}

uint64_t load(const void* address, size_t size, int order, uint64_t latest) {
  const uint64_t bytes = mask_of(address, size);
  uint32_t sources[kMostOptions] = {overlapping(slot_of(address).latest, bytes)};
  if (sources[0] == kNone) return latest;
  Clock view = threads[current_thread()].clock;
  if (follows_tso || order == __ATOMIC_SEQ_CST) view.join(seq_cst_clock);
  unsigned options = 1;
  for (; options < kMostOptions; ++options) {
    const uint32_t newer = sources[options - 1];
    if (newer == kNone || stores[newer].is_known_to(view)) break;
    sources[options] = overlapping(stores[newer].previous, bytes);
  }
  const unsigned age = options > 1 ? scheduler::choose_staleness(options) : 0;
  read_from(sources[age], bytes, order);
  return age == 0 ? latest : (stores[sources[age - 1]].word_before & bytes) >> shift_of(address);
}

void load_latest(const void* address, size_t size, int order) {
  read_from(slot_of(address).latest, mask_of(address, size), order);
  if (follows_tso) fence(__ATOMIC_SEQ_CST);
}

void store(const void* address, size_t size, int order, bool is_read_modify_write) {
  Word& word = slot_of(address);
  if (word.address == 0) {
    if (2 * used_words.size() > std::size(words)) fail("the program writes too many words");
    word.address = word_of(address);
    used_words.push_back(&word);
  }
  const Thread& self = tick(current_thread(), order);
  Store added{current_thread(), word.latest, mask_of(address, size), 0, {}, {}};
  memcpy(&added.word_before, reinterpret_cast<void*>(word.address), sizeof added.word_before);
  added.released = releases(order) ? self.clock : self.at_release_fence;
  if (is_read_modify_write) {
    for_each_source(word.latest, added.bytes,
                    [&](Store& read) { added.released.join(read.released); });
  }
  for_each_source(word.latest, added.bytes, flush_if_foreign);
  mark_seen(added, order);
  word.latest = stores.size();
  stores.push_back(added);
  if (follows_tso && (is_read_modify_write || order == __ATOMIC_SEQ_CST)) fence(__ATOMIC_SEQ_CST);
}

void forget(const void* address, size_t size) {
  for (size_t offset = 0; offset < size; offset += 8) {
    const char* piece = static_cast<const char*>(address) + offset;
    for (uint32_t at = slot_of(piece).latest; at != kNone; at = stores[at].previous) {
      stores[at].bytes &= ~mask_of(piece, std::min<size_t>(size - offset, 8));
    }
  }
}

bool is_settled(const void* address, size_t size) {
  bool is_known = true;
  for_each_source(slot_of(address).latest, mask_of(address, size), [&](const Store& store) {
    is_known &= store.is_known_to(threads[current_thread()].clock);
  });
  return is_known;
}

void fence(int order) { fence_thread(current_thread(), order); }

void fence_all() {
  fence(__ATOMIC_SEQ_CST);
  for (int thread = 0; thread < kMaxThreads; ++thread) fence_thread(thread, __ATOMIC_SEQ_CST);
  fence(__ATOMIC_SEQ_CST);
}

}  // namespace explorer::weak_memory
