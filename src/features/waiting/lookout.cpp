#include "features/waiting/lookout.hpp"

#include <utility>

#include "features/ranks.hpp"
#include "features/waiting/vigil.hpp"
#include "runtime/access/detours.hpp"
#include "runtime/data/frames.hpp"

namespace libtm::core {

constinit PerThread<Lookout> lookouts;

namespace {

constexpr size_t kMostChanges = 1 << 16;  // a commit of more wakes everyone

// An access touches two words at most.
[[gnu::always_inline]] inline void for_each_word(const void* address, size_t size, auto visit) {
  const uintptr_t first = bits_of(address) & -sizeof(uint64_t);
  visit(first);
  if (bits_of(address) + size > first + sizeof(uint64_t)) [[unlikely]]
    visit(first + sizeof(uint64_t));
}

uint64_t read(tm_thread* self, const void* address, size_t size) {
  Transaction& tx = Transaction::from(self);
  Lookout& own = *lookouts.find(tx);
  own.has_read = own.has_read || !is_in_deeper_frame(tx, address);
  own.watch(tx, address, size);
  return tx.behind[rank::waiting].read(self, address, size);
}

// A change is watched too: the runtime may read the word for it, and later give the program that.
const Access& before_change(tm_thread* self, const void* address, size_t size) {
  Transaction& tx = Transaction::from(self);
  Lookout& own = *lookouts.find(tx);
  if (own.is_watching) [[unlikely]]
    own.watch(tx, address, size);
  own.note_change(tx, address, size);
  return tx.behind[rank::waiting];
}

void write(tm_thread* self, void* address, uint64_t bits, size_t size) {
  before_change(self, address, size).write(self, address, bits, size);
}

void reduce(tm_thread* self, void* address, uint64_t operand, unsigned kind) {
  before_change(self, address, Reduction(kind).size()).reduce(self, address, operand, kind);
}

}  // namespace

void Lookout::start_attempt(Transaction& tx) {
  constexpr uint64_t kAttemptsPerLook = 256;
  if (wants_to_watch) {
    // A hardware transaction would hide its watches.
    if (tx.hardware != nullptr || tx.engine->may_read_old_values) restart(tx, Cause::irrevocable);
    is_watching = true;
    has_read = has_missed_a_word = false;
    watcher.seat.store(tx.sequencer != nullptr ? tx.ticket.member().seat : Member::kNone);
    watcher.bell.reset();
    vigil.join();
  } else if (tx.presence.status().attempts() % kAttemptsPerLook == 0 && vigil.is_due_to_end()) {
    ends_vigil = true;
    tx.flags |= Transaction::kHasChores;
  }
  wrap_accesses(tx, rank::waiting);
}

Access Lookout::wrap(Transaction& tx, const Access& next) {
  if (tx.state == State::uninstrumented) {
    may_change_anything = true;
    tx.flags |= Transaction::kHasChores;
  }
  uint32_t paths = TM_PATH_LOCAL_WRITE | TM_PATH_SPLIT;
  if (!is_watching) paths |= TM_PATH_PLAIN_READ | TM_PATH_VERSIONED_READ;
  return {next.paths & paths, is_watching ? read : next.read, write, reduce};
}

void Lookout::note_change(Transaction& tx, const void* address, size_t size) {
  tx.flags |= Transaction::kHasChores;
  for_each_word(address, size, [&](uintptr_t word) {
    if (!changed.empty() && changed.back() == word) return;
    if (changed.is_full() && (changed.size() >= kMostChanges || !changed.try_make_room()))
        [[unlikely]] {
      may_change_anything = true;
    } else {
      changed.push_into_room(word);
    }
  });
}

void Lookout::watch(Transaction& tx, const void* address, size_t size) {
  if (is_in_deeper_frame(tx, address)) return;
  for_each_word(address, size, [&](uintptr_t word) {
    if (!watches.try_add(watcher, word)) has_missed_a_word = true;
  });
}

void Lookout::stop_watching() {
  if (!std::exchange(is_watching, false)) return;
  watches.remove_all(watcher);
  vigil.leave();
}

void wake_watchers(Transaction& tx) {
  Lookout* own = lookouts.find(tx);
  const bool wakes_all =
      own != nullptr ? std::exchange(own->may_change_anything, false) : vigil.is_on();
  if (!wakes_all && (own == nullptr || own->changed.empty())) return;
  if (!tx.engine->runs_alone) full_fence();  // or else no watching attempt has overlapped this one
  if (wakes_all) {
    for (const Transaction* other : registry.all()) {
      if (Lookout* lookout = lookouts.find(*other)) lookout->watcher.wake();
    }
  } else if (vigil.has_watchers()) {
    for (const uintptr_t word : own->changed) watches.wake_watchers_of(word);
  }
  if (own != nullptr) own->changed.clear();
}

}  // namespace libtm::core
