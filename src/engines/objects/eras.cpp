#include "engines/objects/eras.hpp"

#include <algorithm>
#include <cstdlib>
#include <span>
#include <utility>

namespace libtm::core {
namespace {

constexpr size_t kBytesPerSweep = 256 << 10;  // of one thread's
constexpr uint64_t kPeriodNs = 1'000'000;

alignas(kCacheLine) constinit std::atomic<uint64_t> era{1};
constinit std::atomic<Reservation*> reservations[kMaxThreads] = {};  // a list for each thread
constinit ThreadSet reserving_threads;
constinit std::atomic<uint64_t> swept_at_ns{0};
constinit std::atomic<size_t> survivors{0};  // of the latest sweep
alignas(kCacheLine) constinit std::atomic<tm_retiree*> retired{nullptr};

// Each survivor is looked at again, so many of them put the next sweep off.
bool is_sweep_due(size_t bytes) {
  constexpr uint64_t kNsPerSurvivor = 200;
  return bytes >= kBytesPerSweep + survivors.load() * sizeof(tm_version) ||
         !registry.has_other_threads() ||
         now_ns() >= swept_at_ns.load() + kPeriodNs + survivors.load() * kNsPerSurvivor;
}

}  // namespace

// The reservations as they stand after the retirees have been taken.
class Sweep {
 public:
  Sweep() {
    full_fence();  // pairs with those of Reservation
    for (const Transaction& thread : registry.threads_in(reserving_threads)) {
      const Reservation* one = reservations[thread.number - 1].load();
      for (; one != nullptr; one = one->next_) {
        if (one->pins_.load() != 0) add({one->first_.load(), one->last_.load()});
      }
    }
  }

  bool spares(const tm_version& version) const {
    return std::ranges::any_of(std::span(spans_, count_), [&](const Span& span) {
      return version.born <= span.last && span.first <= version.died;
    });
  }

 private:
  struct Span {
    uint64_t first;
    uint64_t last;
  };

  // Spans that overlap become one, and so must those that do not fit.
  void add(Span span) {
    Span* const end = spans_ + count_;
    Span* same = std::find_if(spans_, end, [&](const Span& other) {
      return span.first <= other.last && other.first <= span.last;
    });
    if (same == end && count_ < std::size(spans_)) {
      spans_[count_++] = span;
      return;
    }
    if (same == end) --same;
    *same = {std::min(same->first, span.first), std::max(same->last, span.last)};
  }

  Span spans_[64];
  size_t count_ = 0;
};

uint64_t present_era() { return era.load(); }

void Reservation::enlist(const Transaction& thread) {
  next_ = reservations[thread.number - 1].load();
  reservations[thread.number - 1].store(this);
}

void Reservation::show_all_of(const Transaction& thread) {
  if (!reserving_threads.contains(thread.number - 1)) reserving_threads.add(thread.number - 1);
}

void Reservation::try_hide_all_of(const Transaction& thread) {
  const Reservation* one = reservations[thread.number - 1].load();
  while (one != nullptr && one->pins_.load() == 0) one = one->next_;
  if (one == nullptr) reserving_threads.remove(thread.number - 1);
}

bool Reservation::try_open() {
  unsigned none = 0;
  if (!pins_.compare_exchange_strong(none, 1)) return false;
  const uint64_t now = era.load();
  // Release: a sweep that sees them comes after the attempt before.
  last_.store(now, std::memory_order_release);
  first_.store(now, std::memory_order_release);
  full_fence();
  return true;
}

bool Reservation::widen() {
  const uint64_t now = era.load();
  if (now == last_.load()) [[likely]]
    return false;
  last_.store(now);
  full_fence();
  return true;
}

void retire_in_era(tm_version& version) {
  [[gnu::tls_model("initial-exec")]] static constinit thread_local size_t bytes = 0;
  version.died = era.load();
  bytes += sizeof version + std::atomic_ref(version.bytes).load();
  version.retiree.next = nullptr;
  push_retirees(retired, &version.retiree);
  if (!is_sweep_due(bytes)) return;
  bytes = 0;
  sweep_eras();
}

void sweep_eras() {
  if (retired.load() == nullptr) return;
  swept_at_ns.store(now_ns());
  const HoldingRetirees holding;
  tm_retiree* next = retired.exchange(nullptr);
  era.fetch_add(1);
  const Sweep sweep;
  tm_retiree* spared = nullptr;
  size_t spared_count = 0;
  Batch unreachable;
  while (next != nullptr) {
    tm_retiree& retiree = *std::exchange(next, next->next);
    if (sweep.spares(reinterpret_cast<tm_version&>(retiree))) {
      retiree.next = std::exchange(spared, &retiree);
      ++spared_count;
    } else if (retiree.destroy == free_retiree) {
      free(&retiree);
    } else {
      retiree.next = std::exchange(unreachable.retirees, &retiree);
    }
  }
  survivors.store(spared_count);
  push_retirees(retired, spared);
  free_blocks(unreachable);
}

void free_retiree(tm_retiree* retiree) { free(retiree); }

}  // namespace libtm::core
