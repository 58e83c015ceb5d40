#include "features/waiting/watches.hpp"

#include <algorithm>
#include <bit>
#include <memory>
#include <span>
#include <utility>

#include "order/standing_order.hpp"
#include "platform/allocation.hpp"

namespace libtm::core {

constinit WatchTable watches;

namespace {

constexpr auto kRelaxed = std::memory_order_relaxed;  // for what a shard's lock orders

Watch* find_in(std::atomic<Watch*>& list, auto matches) {
  Watch* watch = list.load(kRelaxed);
  while (watch != nullptr && !matches(*watch)) watch = watch->next.load(kRelaxed);
  return watch;
}

void set_changed(Watch& watch, bool has_changed) {
  if (std::exchange(watch.has_changed, has_changed) == has_changed) return;
  watch.watcher->changed_watches.fetch_add(has_changed ? 1 : -1);
}

void leave_group(Watch& watch) {
  watch.older->younger = watch.younger;
  watch.younger->older = watch.older;
  watch.older = watch.younger = &watch;
}

// A change that survives two leaders may be for the whole group, which then wakes in doubling
// numbers.
unsigned woken_beside_successor(const Watch& leader) {
  constexpr unsigned kMostDoublings = 16;
  return (1U << std::min(leader.handovers, kMostDoublings)) / 4;
}

}  // namespace

// ---- One watch, and one watcher ----

void Watch::note_read(const Lane& lane, uint64_t bits) {
  value |= lane.insert(0, bits) & ~known_bytes;
  known_bytes |= lane.mask;
  has_whole_word = has_whole_word || lane.mask == ~uint64_t{0};
}

void Watch::note_write(const Lane& lane) {
  has_unknown_bytes = has_unknown_bytes || (lane.mask & ~known_bytes) != 0;
}

// An address that comes back may be that of another object, so an equal one proves nothing.
bool Watch::may_join_group() const {
  constexpr uint64_t kLowestAddress = 4096;
  constexpr uint64_t kHighestAddress = uint64_t{1} << 63;
  const bool may_be_address = has_whole_word && value >= kLowestAddress && value < kHighestAddress;
  return !has_unknown_bytes && !may_be_address;
}

// The round comes first: a thread that it expects must not stay asleep.
void Watcher::wake() {
  if (const uint32_t place = place_in_round.load(); place != Member::kNone)
    standing_order.round.recall(place);
  woken.set();
}

void Watcher::sleep_until(uint64_t deadline_ns) {
  constexpr uint64_t kPatienceWithLeaderNs = 2'000'000;
  for (uint64_t limit_ns = deadline_ns; !woken.is_set(); woken.sleep_until(limit_ns)) {
    const uint64_t now = now_ns();
    const bool is_successor = changed_watches.load() != 0;
    limit_ns = is_successor ? std::min(limit_ns, now + kPatienceWithLeaderNs) : deadline_ns;
    if (now >= limit_ns) return;
  }
}

// ---- Adding and removing ----

bool WatchTable::try_prepare() {
  if (lists_ == nullptr) lists_ = allocate_zeroed<std::atomic<Watch*>>(kLists);
  return lists_ != nullptr;
}

void WatchTable::link(Watch& watch) {
  watch.link = &list_of(watch.word);
  Watch* const next = watch.link->load(kRelaxed);
  watch.next.store(next, kRelaxed);
  if (next != nullptr) next->link = &watch.next;
  watch.link->store(&watch, kRelaxed);

  Shard& shard = shard_of(watch.word);
  const size_t list = index_of(watch.word) % kListsPerShard;
  shard.occupied[list / 64] |= uint64_t{1} << list % 64;
  shard.watches.store(shard.watches.load(kRelaxed) + 1, kRelaxed);
  if (shard.watches.load(kRelaxed) == 1) occupied_shards_.fetch_or(1U << (&shard - shards_));
}

void WatchTable::unlink(Watch& watch) {
  Watch* const next = watch.next.load(kRelaxed);
  watch.link->store(next, kRelaxed);
  if (next != nullptr) next->link = watch.link;
  watch.link = nullptr;
  watch.is_leader = false;
  set_changed(watch, false);

  Shard& shard = shard_of(watch.word);
  const size_t list = index_of(watch.word) % kListsPerShard;
  if (list_of(watch.word).load(kRelaxed) == nullptr)
    shard.occupied[list / 64] &= ~(uint64_t{1} << list % 64);
  shard.watches.store(shard.watches.load(kRelaxed) - 1, kRelaxed);
  if (shard.watches.load(kRelaxed) == 0) occupied_shards_.fetch_and(~(1U << (&shard - shards_)));
}

Watch* WatchTable::try_add(Watcher& watcher, uintptr_t word) {
  if (const Update* entry = watcher.words.find(word)) return std::bit_cast<Watch*>(entry->value);
  if (watcher.spare == nullptr) watcher.spare = allocate_zeroed<Watch>(1);
  if (watcher.spare == nullptr || !watcher.words.try_make_room()) return nullptr;
  Watch* const watch = std::exchange(watcher.spare, watcher.spare->next_own);
  new (watch) Watch{word, &watcher, std::exchange(watcher.first, watch)};
  watcher.words.find_or_add(word).value = bits_of(watch);

  shard_of(word).lock();
  link(*watch);
  shard_of(word).unlock();
  full_fence();
  return watch;
}

// Other threads hear only when the lock is free, since they need it at once.
void WatchTable::remove(Watch& watch) {
  Shard& shard = shard_of(watch.word);
  shard.lock();
  for (unsigned woken = 0;
       watch.has_changed && watch.older != &watch && woken < woken_beside_successor(watch);
       ++woken) {
    Watcher* const member = watch.older->watcher;
    leave_group(*watch.older);
    shard.unlock();
    member->wake();
    shard.lock();
  }
  Watcher* const successor = watch.is_leader ? hand_over_group(watch) : nullptr;
  leave_group(watch);
  if (watch.link != nullptr) unlink(watch);
  shard.unlock();
  if (successor == nullptr) return;
  successor->woken.interrupt();
  watch.watcher->handed_over = watch.word;
}

void WatchTable::remove_all(Watcher& watcher) {
  constexpr size_t kMostKept = 256;
  size_t count = 0;
  while (Watch* watch = watcher.first) {
    remove(*watch);
    watcher.first = watch->next_own;
    if (++count > kMostKept) {
      free(watch);
    } else {
      watch->next_own = std::exchange(watcher.spare, watch);
    }
  }
  count > kMostKept ? watcher.words.release() : watcher.words.clear();
}

// ---- Groups ----

// The watch has been in the table since before its read, so it hears of all that the group must.
void WatchTable::take_over_group(Watch& watch) {
  Watch* const leader = find_in(list_of(watch.word), [&](const Watch& other) {
    return other.is_leader && other.word == watch.word && other.value == watch.value &&
           other.known_bytes == watch.known_bytes;
  });
  watch.is_leader = true;
  if (leader == nullptr) return;
  unlink(*leader);
  watch.older = leader;
  watch.younger = std::exchange(leader->younger, &watch);
  watch.younger->older = &watch;
}

void WatchTable::lead_groups(Watcher& watcher) {
  for (Watch* watch = watcher.first; watch != nullptr; watch = watch->next_own) {
    if (!watch->may_join_group()) continue;
    shard_of(watch->word).lock();
    if (!watch->has_changed) take_over_group(*watch);
    shard_of(watch->word).unlock();
  }
}

// Gives the successor's watcher, if that now has a change to look into.
Watcher* WatchTable::hand_over_group(Watch& leader) {
  Watch& successor = *leader.older;
  if (&successor == &leader) return nullptr;
  link(successor);
  successor.is_leader = true;
  successor.handovers = leader.has_changed ? leader.handovers + 1 : 0;
  set_changed(successor, leader.has_changed);
  return leader.has_changed ? successor.watcher : nullptr;
}

void WatchTable::wake_successor_of(Watcher& watcher) {
  if (watcher.handed_over != 0) wake_in_list(std::exchange(watcher.handed_over, 0), false);
}

// ---- Looking up ----

// A woken thread needs the lock at once, so the first few hear only when it is free.
void WatchTable::wake_in_list(uintptr_t word, bool is_new_change) {
  Watcher* found[16];
  size_t count = 0;
  shard_of(word).lock();
  for (Watch* watch = list_of(word).load(kRelaxed); watch != nullptr;
       watch = watch->next.load(kRelaxed)) {
    if (watch->word != word) continue;
    if (is_new_change) set_changed(*watch, true);
    if (!watch->has_changed || watch->watcher->woken.is_set()) continue;
    if (count == std::size(found)) {
      watch->watcher->wake();
    } else {
      found[count++] = watch->watcher;
    }
  }
  shard_of(word).unlock();
  for (Watcher* watcher : std::span(found, count)) watcher->wake();
}

bool WatchTable::has_watch_of(uintptr_t word) {
  if (list_of(word).load(kRelaxed) == nullptr) return false;
  shard_of(word).lock();
  const Watch* found = find_in(list_of(word), [&](const Watch& any) { return any.word == word; });
  shard_of(word).unlock();
  return found != nullptr;
}

bool WatchTable::has_any_within(Shard& shard, uintptr_t first_word, uintptr_t end) {
  const auto is_within = [&](const Watch& any) { return any.word >= first_word && any.word < end; };
  std::atomic<Watch*>* lists = lists_ + (&shard - shards_) * kListsPerShard;
  bool has_any = false;
  shard.lock();
  for (uint64_t left : shard.occupied) {
    for (; left != 0 && !has_any; left &= left - 1)
      has_any = find_in(lists[std::countr_zero(left)], is_within) != nullptr;
    lists += 64;
  }
  shard.unlock();
  return has_any;
}

// It goes through the words or through the watches, whichever is quicker.
bool WatchTable::has_any_within(uintptr_t begin, size_t bytes) {
  constexpr size_t kWordsPerWatch = 16;  // that take as long to look at
  const uintptr_t first_word = begin & -sizeof(uint64_t);
  const uintptr_t end = begin + bytes;
  const auto any_shard = [&](auto matches) {
    uint32_t left = occupied_shards_.load();
    while (left != 0 && !matches(shards_[std::countr_zero(left)])) left &= left - 1;
    return left != 0;
  };
  size_t cost = 0;
  const auto has_too_many = [&](const Shard& shard) {
    return (cost += kWordsPerWatch * shard.watches.load(kRelaxed)) > bytes / sizeof(uint64_t);
  };
  if (!any_shard(has_too_many))
    return any_shard([&](Shard& shard) { return has_any_within(shard, first_word, end); });
  for (uintptr_t word = first_word; word < end; word += sizeof(uint64_t)) {
    if (has_watch_of(word)) return true;
  }
  return false;
}

void WatchTable::after_fork() {
  for (Shard& shard : shards_) std::construct_at(&shard);
  occupied_shards_.store(0);
  for (auto& list : std::span(lists_, lists_ != nullptr ? kLists : 0)) {
    if (list.load(kRelaxed) != nullptr) list.store(nullptr, kRelaxed);
  }
}

}  // namespace libtm::core
