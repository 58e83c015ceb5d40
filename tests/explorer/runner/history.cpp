#include "history.hpp"

#include <algorithm>
#include <cinttypes>
#include <cstdio>
#include <utility>

#include "scheduler.hpp"

namespace explorer {
namespace {

struct OpenTransaction {
  uint64_t position = 0;
  uint64_t latest_time = 0;  // of anything that it has recorded
  unsigned attempts = 0;
  size_t index = 0;  // of its latest attempt
  bool is_irrevocable = false;
};

struct Thread {
  OpenTransaction transaction;
  uint64_t next_in_round = 0;  // a position, or 0
  unsigned phase = 0;
  unsigned may_run_ahead = 0;  // transactions
  unsigned ended_in_phase = 0;
  size_t first_in_phase = 0;  // an index of `attempts`
};

History attempts;
Thread threads[kMaxThreads];
int thread_count = 0;
bool commits_go_round = false;
uint64_t ticks = 0;
uint32_t values = 0;

Thread& self() { return threads[current_thread()]; }
OpenTransaction& own() { return self().transaction; }

// The attempt lasts at least until now.
Attempt& extend_attempt() {
  if (own().attempts == 0) fail("a recorded access outside transaction() and cancellable()");
  Attempt& attempt = attempts[own().index];
  attempt.end = own().latest_time = ++ticks;
  return attempt;
}

}  // namespace

void recorder::reset(int threads_used, bool has_round) {
  thread_count = threads_used;
  commits_go_round = has_round;
  attempts.clear();
  std::fill_n(threads, kMaxThreads, Thread());
  ticks = values = 0;
}

const History& recorder::history() { return attempts; }

void record_begin(uint64_t position) {
  scheduler::before_access(nullptr, false);
  if (self().next_in_round != 0) {
    position = self().next_in_round;
    self().next_in_round += thread_count;
  }
  own() = {.position = position, .latest_time = ++ticks};
}

// The engine began the attempt at some time after the previous one's last event.
void record_attempt() {
  if (own().is_irrevocable) fail("a transaction ran again after TM_IRREVOCABLE");
  ++own().attempts;
  own().index = attempts.size();
  Attempt& attempt = attempts.emplace_back();
  attempt.thread = current_thread();
  attempt.position = own().position;
  attempt.begin = own().latest_time;
  attempt.phase = self().phase;
  attempt.events.reserve(8);
  extend_attempt();
}

uint64_t record(Op op, char name, uint64_t value) {
  Attempt& attempt = extend_attempt();
  attempt.events.push_back({op, static_cast<unsigned>(name - 'a'), value, ticks});
  if (op == Op::irrevocable) own().is_irrevocable = true;
  return value;
}

void record_commit_call() {
  Attempt& attempt = extend_attempt();
  attempt.commit_call = ticks;
}

void record_end(bool has_committed) {
  Attempt& attempt = extend_attempt();
  attempt.has_committed = has_committed;
  attempt.is_deferred = ++self().ended_in_phase < self().may_run_ahead;
  own() = {};
  const auto is_behind = [&](const Thread& other) { return other.phase < attempt.phase; };
  if (!attempt.is_deferred && has_committed &&
      std::any_of(threads, threads + thread_count, is_behind)) {
    fail("too far ahead: a transaction has ended before the barrier opened");
  }
}

void record_arrival(unsigned depth) {
  scheduler::before_access(nullptr, false);
  ++self().phase;
  self().may_run_ahead = depth;
  self().ended_in_phase = 0;
  self().first_in_phase = attempts.size();
}

// What ran ahead in vain was one attempt to the engine, and becomes one here.
void record_departure() {
  Attempt* whole = nullptr;
  for (size_t index = self().first_in_phase; index < attempts.size(); ++index) {
    Attempt& part = attempts[index];
    if (part.thread != current_thread()) continue;
    if (whole == nullptr) whole = &part;
    const std::vector<Event> events = std::exchange(part.events, {});
    if (part.has_committed && !part.is_deferred) fail("execution went back over a commit");
    whole->events.push_back({Op::open, 0, 0, part.begin});
    whole->events.insert(whole->events.end(), events.begin(), events.end());
    whole->events.push_back({part.has_committed ? Op::close : Op::cancel, 0, 0, part.end});
    whole->end = part.end;
    part.has_committed = false;
    part.commit_call = kNever;
  }
  own() = {};
  self().ended_in_phase = 0;
  self().first_in_phase = attempts.size();
}

void expect_round() {
  if (commits_go_round) self().next_in_round = current_thread() + 1;
}

void expect_no_round() { commits_go_round = false; }

bool is_first_attempt() { return own().attempts == 1; }

// Odd, so that no product of them is 0.
uint32_t unique_value() { return 1001 + 2 * values++; }

void print(const History& history) {
  constexpr size_t kMostShown = 60;
  constexpr const char* kNames[] = {"read", "write", "write-upper", "add",        "multiply",
                                    "try",  "end",   "cancel",      "irrevocable"};
  for (size_t i = 0; i < std::min(history.size(), kMostShown); ++i) {
    const Attempt& attempt = history[i];
    printf("  thread %d, time %" PRIu64 "-%" PRIu64, attempt.thread, attempt.begin, attempt.end);
    if (attempt.position != 0) printf(", position %" PRIu64, attempt.position);
    if (attempt.phase != 0) printf(", phase %u", attempt.phase);
    printf(", %s:", attempt.has_committed ? "committed" : "not committed");
    for (const Event& event : attempt.events) {
      printf(" %s", kNames[static_cast<int>(event.op)]);
      if (event.op < Op::open) printf("(%c, %" PRIu64 ")", 'a' + event.cell, event.value);
    }
    printf("\n");
  }
}

}  // namespace explorer
