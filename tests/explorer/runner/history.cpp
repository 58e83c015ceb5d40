#include "history.hpp"

#include <algorithm>
#include <cinttypes>
#include <cstdio>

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

History attempts;
OpenTransaction open[kMaxThreads];
uint64_t ticks = 0;
uint32_t values = 0;

OpenTransaction& own() { return open[current_thread()]; }

// The attempt lasts at least until now.
Attempt& extend_attempt() {
  if (own().attempts == 0) fail("a recorded access outside transaction() and cancellable()");
  Attempt& attempt = attempts[own().index];
  attempt.end = own().latest_time = ++ticks;
  return attempt;
}

}  // namespace

void recorder::reset() {
  attempts.clear();
  std::fill_n(open, kMaxThreads, OpenTransaction());
  ticks = values = 0;
}

const History& recorder::history() { return attempts; }

void record_begin(uint64_t position) {
  scheduler::before_access(nullptr, false);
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
  extend_attempt().has_committed = has_committed;
  own() = {};
}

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
    printf(", %s:", attempt.has_committed ? "committed" : "not committed");
    for (const Event& event : attempt.events) {
      printf(" %s", kNames[static_cast<int>(event.op)]);
      if (event.op < Op::open) printf("(%c, %" PRIu64 ")", 'a' + event.cell, event.value);
    }
    printf("\n");
  }
}

}  // namespace explorer
