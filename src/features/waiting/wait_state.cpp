#include "features/waiting/wait_state.hpp"

#include <utility>

#include "features/ranks.hpp"
#include "features/waiting/watch_period.hpp"
#include "runtime/access/detours.hpp"
#include "runtime/data/frames.hpp"

namespace libtm::core {

constinit PerThread<WaitState> wait_states;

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
  WaitState& own = *wait_states.find(tx);
  own.has_read = own.has_read || !is_in_deeper_frame(tx, address);
  Watch* const watch = own.watch(tx, address, size);
  const uint64_t bits = tx.behind[rank::waiting].read(self, address, size);
  if (watch != nullptr) watch->note_read(Lane(address, size), bits);
  return bits;
}

// A change is watched too: the runtime may read the word for it, and later give the program that.
const Access& before_change(tm_thread* self, const void* address, size_t size) {
  Transaction& tx = Transaction::from(self);
  WaitState& own = *wait_states.find(tx);
  if (own.is_watching) [[unlikely]] {
    if (Watch* watch = own.watch(tx, address, size)) watch->note_write(Lane(address, size));
  }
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

void WaitState::start_attempt(Transaction& tx) {
  constexpr uint64_t kAttemptsPerLook = 256;
  if (wants_to_watch) {
    // A hardware transaction would hide its watches, and an engine that cannot tell whether its
    // reads are current may give old values.
    const bool may_read_old_values =
        tx.state < State::alone && tx.engine->reads_are_current == nullptr;
    if (tx.hardware != nullptr || may_read_old_values) restart(tx, Cause::irrevocable);
    is_watching = watch_period.try_join();
    has_read = false;
    may_miss_a_change = watch_period.has_earlier_attempts();
    watcher.place_in_round.store(tx.sequencer != nullptr ? tx.ticket.member().slot : Member::kNone);
    watcher.woken.clear();
  } else if (tx.shared.status().attempts() % kAttemptsPerLook == 0 &&
             watch_period.is_due_to_end()) {
    ends_period = true;
    tx.flags |= Transaction::kHasCommitWork;
  }
  wrap_accesses(tx, rank::waiting);
}

Access WaitState::wrap(Transaction& tx, const Access& next) {
  if (tx.state == State::uninstrumented) {
    may_change_anything = true;
    tx.flags |= Transaction::kHasCommitWork;
  }
  uint32_t paths = TM_PATH_LOCAL_WRITE | TM_PATH_SPLIT;
  if (!is_watching) paths |= TM_PATH_PLAIN_READ | TM_PATH_VERSIONED_READ;
  return {next.paths & paths, is_watching ? read : next.read, write, reduce};
}

void WaitState::note_change(Transaction& tx, const void* address, size_t size) {
  tx.flags |= Transaction::kHasCommitWork;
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

Watch* WaitState::watch(Transaction& tx, const void* address, size_t size) {
  if (is_in_deeper_frame(tx, address)) return nullptr;
  const bool is_in_one_word = bits_of(address) % sizeof(uint64_t) + size <= sizeof(uint64_t);
  Watch* watch = nullptr;
  for_each_word(address, size, [&](uintptr_t word) {
    watch = watches.try_add(watcher, word);
    if (watch == nullptr) {
      may_miss_a_change = true;
    } else if (!is_in_one_word) {
      watch->has_unknown_bytes = true;
    }
  });
  return is_in_one_word ? watch : nullptr;
}

void WaitState::stop_watching() {
  if (!std::exchange(is_watching, false)) return;
  watches.remove_all(watcher);
  watch_period.leave();
}

void wake_watchers(Transaction& tx) {
  WaitState* own = wait_states.find(tx);
  const bool wakes_all =
      own != nullptr ? std::exchange(own->may_change_anything, false) : watch_period.is_on();
  if (!wakes_all && (own == nullptr || own->changed.empty())) return;
  if (!tx.engine->runs_alone) full_fence();  // or else no watching attempt has overlapped this one
  if (wakes_all) {
    for (const Transaction* other : registry.all()) {
      if (WaitState* state = wait_states.find(*other)) state->watcher.wake();
    }
  } else if (watch_period.has_watchers()) {
    for (const uintptr_t word : own->changed) watches.wake_watchers_of(word);
  }
  if (own != nullptr) own->changed.clear();
}

}  // namespace libtm::core
