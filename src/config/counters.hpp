// Every counter, once, with the name that reports give it.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <iterator>

namespace libtm::core {

// Why an attempt was rolled back.
enum class Cause {
  read_conflict,   // something it read has changed
  write_conflict,  // it gave way to a lock's owner
  killed,          // another transaction invalidated it or took its place
  restart,         // TM_RESTART
  cancel,          // TM_CANCEL
  retry,           // TM_RETRY
  irrevocable,     // it must run alone
  read_only,       // it wrote, against its hint
  memory,          // a log could not grow
  in_place,        // plain loads must see its writes, which the engine would buffer
  split,           // it read or wrote split data, which only an attempt that runs alone can
  hardware_conflict,
  hardware_capacity,
  hardware_lock,   // the fallback lock was taken
  hardware_order,  // its turn had not come
  hardware_interrupt,
  hardware_other,  // a system call, or something else that only software can do
  check,           // TM_CHECK runs every transaction twice
  nesting,         // an inner transaction was undone, and had changed a boxed value in place
};

inline constexpr const char* kCauseNames[] = {"aborts_read_conflict",
                                              "aborts_write_conflict",
                                              "aborts_killed",
                                              "aborts_restart",
                                              "aborts_cancel",
                                              "aborts_retry",
                                              "aborts_irrevocable",
                                              "aborts_read_only",
                                              "aborts_memory",
                                              "aborts_in_place",
                                              "aborts_split",
                                              "aborts_hardware_conflict",
                                              "aborts_hardware_capacity",
                                              "aborts_hardware_lock",
                                              "aborts_hardware_order",
                                              "aborts_hardware_interrupt",
                                              "aborts_hardware_other",
                                              "aborts_check",
                                              "aborts_nesting"};

// Only conflicts lead to back-off and count towards TM_RETRY_LIMIT.
inline bool is_conflict(Cause cause) { return cause <= Cause::killed; }

inline bool needs_to_run_alone(Cause cause) {
  return cause == Cause::irrevocable || (cause >= Cause::memory && cause <= Cause::split);
}

enum class Event {
  commits,
  commits_isolated,    // alone, having closed the gate
  commits_guaranteed,  // without validation, holding the turn
  promotions,          // to guaranteed, in mid-transaction
  loop_fallbacks,      // a parallel loop went over to running in order
  turn_wait_ns,
  clock_wraps,
  backlog_waits,  // by a thread that had freed too much that others could still read
  split_rests,    // a split array was read too often, and became ordinary data for a while
  retry_sleeps,   // times that a thread has waited in TM_RETRY
  check_reports,  // mistakes that TM_CHECK has seen, repeats included
  commits_hardware,
  commits_rollback_only,  // those among them whose reads were not tracked
  commits_fallback,       // in software, on a hardware engine
  mutex_elisions,
  barriers_passed_early,  // arrivals that did not wait
  speculations_lost,
  commits_spec_normal,   // ran ahead, and found the barrier open at an end
  commits_spec_barrier,  // ran ahead, and waited at the next barrier or TM_BARRIER_SYNC
  commits_spec_limit,    // ran ahead, and waited at the depth limit
  yields_to_readers,     // aborts that TM_CTI advised
  auto_switches,
  auto_threads_held_back,  // always 0; reports of format 1 have it
  auto_writing_commits,
  auto_irrevocable_commits,  // in the lock mode, where they need not close the gate
  auto_commits_direct,
  auto_commits_serial,
  auto_commits_lock,
  auto_commits_eager,
  auto_commits_redux_ts,
  auto_commits_norec,
  auto_commits_hardware,
  irrevocable_calls,  // blocks that have reached code which the plug-in could not instrument
};

inline constexpr const char* kEventNames[] = {"commits",
                                              "commits_isolated",
                                              "commits_guaranteed",
                                              "promotions",
                                              "loop_fallbacks",
                                              "turn_wait_ns",
                                              "clock_wraps",
                                              "backlog_waits",
                                              "split_rests",
                                              "retry_sleeps",
                                              "check_reports",
                                              "commits_hardware",
                                              "commits_rollback_only",
                                              "commits_fallback",
                                              "mutex_elisions",
                                              "barriers_passed_early",
                                              "speculations_lost",
                                              "commits_spec_normal",
                                              "commits_spec_barrier",
                                              "commits_spec_limit",
                                              "yields_to_readers",
                                              "auto_switches",
                                              "auto_threads_held_back",
                                              "auto_writing_commits",
                                              "auto_irrevocable_commits",
                                              "auto_commits_direct",
                                              "auto_commits_serial",
                                              "auto_commits_lock",
                                              "auto_commits_eager",
                                              "auto_commits_redux_ts",
                                              "auto_commits_norec",
                                              "auto_commits_hardware",
                                              "irrevocable_calls"};

// Written by one thread and read by any. Relaxed: a total orders nothing.
class Counter {
 public:
  uint64_t get() const { return value_.load(std::memory_order_relaxed); }
  void add(uint64_t amount = 1) { value_.store(get() + amount, std::memory_order_relaxed); }

 private:
  std::atomic<uint64_t> value_{0};
};

struct Counters {
  Counter& operator[](Event event) { return events[static_cast<size_t>(event)]; }
  Counter& operator[](Cause cause) { return aborts[static_cast<size_t>(cause)]; }

  Counter events[std::size(kEventNames)];
  Counter aborts[std::size(kCauseNames)];
};

}  // namespace libtm::core
