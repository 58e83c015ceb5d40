#include "order/recorder.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "platform/allocation.hpp"
#include "platform/cpu/shared_memory.hpp"
#include "platform/text/message.hpp"

namespace libtm::core {

using log_format::Tag;

// ---- The lock ----

bool Recorder::try_take_turn(Ticket& ticket) {
  // Relaxed: the heir is only about fairness. Acquire: pairs with unlock().
  const Ticket* heir = heir_.load(std::memory_order_relaxed);
  if (heir != nullptr && heir != &ticket) return false;
  if (is_locked_.exchange(true, std::memory_order_acquire)) return false;
  log_.prefetch();  // the miss then overlaps the commit
  return true;
}

bool Recorder::take_turn(Ticket& ticket, Alarm& alarm) {
  constexpr unsigned kLooksBeforeReserving = 2500;  // more than a wait spins
  unsigned looks = 0;
  const auto has_lock = [&] {
    const Ticket* nobody = nullptr;
    if (++looks >= kLooksBeforeReserving) heir_.compare_exchange_strong(nobody, &ticket);
    return !is_locked_.load() && try_take_turn(ticket);
  };
  const bool has_turn = alarm.wait_until(unlocked_, has_lock, [] {
    warn("stalled waiting to record a commit; look for a thread that blocks inside a transaction");
  });
  if (heir_.load() == &ticket) heir_.store(nullptr);
  return has_turn;
}

void Recorder::unlock() {
  is_locked_.store(false, std::memory_order_release);  // pairs with try_take_turn()
  unlocked_.notify_all();
}

// ---- Numbering threads and sources ----

Recorder::Entry& Recorder::entry_for(uint64_t thread, const char* site) const {
  for (size_t at = ((thread << 20 ^ bits_of(site)) * 0x9e3779b97f4a7c15) >> 32;; ++at) {
    Entry& entry = entries_[at & (slots_ - 1)];
    if (entry.index_plus_one == 0 || (entry.thread == thread && entry.site == site)) return entry;
  }
}

// Keeps the table under half full, so that it has a free slot before every look-up.
void Recorder::make_room() {
  if (2 * (size_t{threads_} + sources_ + 1) < slots_) return;
  const size_t slots = std::max<size_t>(256, 2 * slots_);
  auto* larger = allocate_zeroed<Entry>(slots);
  if (larger == nullptr) die("out of memory while recording; raise the memory limit");
  const std::span<Entry> old(std::exchange(entries_, larger), std::exchange(slots_, slots));
  for (const Entry& entry : old) {
    if (entry.index_plus_one != 0) entry_for(entry.thread, entry.site) = entry;
  }
  free(old.data());
}

uint32_t Recorder::index_of(Member& member) {
  if (member.recorded_as != Member::kNone) [[likely]]
    return member.recorded_as;
  make_room();
  Entry& entry = entry_for(member.name, nullptr);
  if (entry.index_plus_one == 0) {
    entry = {member.name, nullptr, ++threads_};
    log_.append(Tag::thread, {member.name});
  }
  return member.recorded_as = entry.index_plus_one - 1;
}

uint32_t Recorder::source_of(uint32_t thread, const char* site) {
  Entry& entry = entry_for(thread, site);
  if (entry.index_plus_one != 0) [[likely]]
    return entry.index_plus_one - 1;
  entry = {thread, site, ++sources_};
  const std::string_view text = log_format::site_text(site);
  log_.append(Tag::source, {thread, text.size()}, text);
  make_room();
  return sources_ - 1;
}

// ---- Events ----

void Recorder::pass_turn(Ticket& ticket) {
  write_departures();
  if (ticket.sees_lone_reductions) write_reductions();
  const uint32_t thread = index_of(ticket.member());
  log_.append_commit(source_of(thread, ticket.site != nullptr ? ticket.site : ""));
  unlock();
}

void Recorder::add_count(Member& member) {
  ReductionCount* own = member.reductions = create<ReductionCount>(member.name);
  if (own == nullptr) die("out of memory while recording; raise the memory limit");
  while (!counts_.compare_exchange_weak(own->next, own)) {
  }
}

void Recorder::write_reductions() {
  ReductionCount* first = counts_.load();
  for (ReductionCount** link = &first; *link != nullptr;) {
    ReductionCount& each = **link;
    if (each.count != 0) {
      Member member{.name = each.thread_name};
      log_.append(Tag::reductions, {index_of(member), std::exchange(each.count, 0)});
    }
    if (each.has_left.load()) {
      free(std::exchange(*link, each.next));
    } else {
      link = &each.next;
    }
  }
  counts_.store(first);
  log_.append(Tag::gather, {});
}

// Whether a thread without an id registers at all may depend on timing, so it counts only once it
// has committed.
void Recorder::leave(Member& member) {
  if (ReductionCount* own = std::exchange(member.reductions, nullptr)) own->has_left.store(true);
  if (member.recorded_as == Member::kNone && !log_format::is_id(member.name)) return;
  auto* departure = create<Departure>(Departure{member, departures_.load()});
  if (departure == nullptr) die("out of memory while recording; raise the memory limit");
  member.recorded_as = Member::kNone;
  while (!departures_.compare_exchange_weak(departure->next, departure)) {
  }
  Ticket ticket;
  if (!try_take_turn(ticket)) return;
  write_departures();
  unlock();
}

// Between two commits, the order of departures means nothing.
void Recorder::write_departures() {
  if (departures_.load() == nullptr) return;
  for (Departure* departure = departures_.exchange(nullptr); departure != nullptr;) {
    log_.append(Tag::leave, {index_of(departure->member)});
    free(std::exchange(departure, departure->next));
  }
}

// The lock may never come, if the program exits inside a transaction. The log is then left as a
// crash would leave it.
void Recorder::finish() {
  constexpr unsigned kTries = 100;
  constexpr uint64_t kPauseNs = 1'000'000;
  Ticket ticket;
  for (unsigned tries = 0; tries < kTries; ++tries, delay_ns(kPauseNs)) {
    if (!try_take_turn(ticket)) continue;
    write_departures();
    log_.finish();
    return unlock();
  }
}

}  // namespace libtm::core
