// Stands in for the files that meson.build lists as modelled.
#include <atomic>
#include <iterator>

#include "events.hpp"
#include "order/thread_names.hpp"
#include "platform/cpu/stacks.hpp"
#include "platform/machine/pages.hpp"
#include "platform/sync/fence.hpp"
#include "platform/sync/wait.hpp"
#include "platform/time.hpp"

namespace libtm::core {

// Real sleeps are timed, so a waiter sees a change whether or not it is notified. So does this one.
void Signal::wake(int /*threads*/) { word_.store(0, std::memory_order_relaxed); }

bool Waiter::pause() {
  // Enough that short schedules reach what a thread does after sleeping often.
  constexpr unsigned kSleepsPerWait = 4;
  if (spins_++ == 0) {
    explorer::start_watching();
    return false;
  }
  sleeps_ += kSleepsPerWait;
  return explorer::wait_for_change();
}

// Without a deadline these sleeps are not timed, so here only a wake-up ends one.
namespace {

std::atomic<unsigned>& wakes_of(const std::atomic<uint32_t>& word) {
  static std::atomic<unsigned> wakes[251];
  return wakes[reinterpret_cast<uintptr_t>(&word) % std::size(wakes)];
}

}  // namespace

void spin_while(const std::atomic<uint32_t>& /*word*/, uint32_t /*value*/) {}

void sleep_while(std::atomic<uint32_t>& word, uint32_t value, uint64_t deadline_ns) {
  if (deadline_ns != kNoDeadline) return delay_ns(deadline_ns - std::min(deadline_ns, now_ns()));
  const unsigned before = wakes_of(word).fetch_add(0);
  if (word.load() != value) return;
  explorer::start_watching();
  while (wakes_of(word).load() == before) explorer::wait_for_change();
}

void wake_sleeper_on(std::atomic<uint32_t>& word) { wakes_of(word).fetch_add(1); }

void delay_ns(uint64_t nanoseconds) {
  explorer::pass_time(nanoseconds);
  explorer::yield();
}

void set_stall_seconds(double /*seconds*/) {}

uint64_t now_ns() { return explorer::model_time_ns(); }

bool enable_asymmetric_fence() { return true; }
void fence_without_membarrier() { explorer::fence_every_thread(); }

bool heavy_fence() {
  explorer::fence_every_thread();
  return true;
}

bool is_on_stack_below(uintptr_t /*address*/, uintptr_t /*upper*/) { return true; }
bool is_thread_private(const void* /*address*/) { return false; }
bool runs_on_stack_of(uintptr_t /*upper*/) { return true; }

void* map_shared_table(size_t bytes) { return explorer::allocate(bytes, 64); }

void clear_shared_table(void* table, size_t bytes) {
  auto* words = static_cast<uint64_t*>(table);
  for (size_t i = 0; i < bytes / sizeof *words; ++i) words[i] = 0;
}

uint64_t name_of_this_thread(long /*id*/) { return 2 * explorer::current_thread(); }
bool is_only_thread() { return false; }

}  // namespace libtm::core
