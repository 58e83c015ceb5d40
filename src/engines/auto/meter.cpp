#include "engines/auto/meter.hpp"

namespace libtm::core {
namespace {

uint64_t total_of(Event event) {
  uint64_t total = 0;
  for (Transaction* tx : registry.all()) total += tx->counters[event].get();
  return total;
}

uint64_t total_exclusive() {
  return total_of(Event::commits_isolated) + total_of(Event::auto_irrevocable_commits);
}

}  // namespace

bool Meter::try_close_interval(uint64_t now, uint64_t longest_ns, Interval& interval) {
  const uint64_t exclusive = total_exclusive() - exclusive_at_opening_;
  interval = {.nanoseconds = now - opened_at_,
              .progress = total_of(Event::auto_writing_commits) - progress_at_opening_ + exclusive,
              .threads = 0,
              .is_ordered = saw_ordered_.load(std::memory_order_relaxed),
              .sites = sites_.load(std::memory_order_relaxed),
              .exclusive = exclusive};
  if (interval.progress < Chooser::kEnoughProgress && interval.nanoseconds < longest_ns) {
    due_at_.store(now + kShortestNs, std::memory_order_relaxed);
    return false;
  }
  for (const Transaction* tx : registry.all()) {
    const Status before = status_at_opening_[tx->number - 1];
    interval.threads += tx->shared.has_been_active_since(before) ? 1 : 0;
  }
  interval.has_idle_threads = registry.registered() > interval.threads;
  return true;
}

void Meter::open_interval(uint64_t now) {
  opened_at_ = now;
  progress_at_opening_ = total_of(Event::auto_writing_commits);
  exclusive_at_opening_ = total_exclusive();
  for (const Transaction* tx : registry.all())
    status_at_opening_[tx->number - 1] = tx->shared.status();
  saw_ordered_.store(false, std::memory_order_relaxed);
  sites_.store(0, std::memory_order_relaxed);
  due_at_.store(now + kShortestNs, std::memory_order_relaxed);
}

}  // namespace libtm::core
