// The history checker on histories with a known verdict at each level.
#include "runner/checker.hpp"

#include <cstdio>
#include <cstring>

namespace explorer {
namespace {

constexpr unsigned kA = 0;
constexpr unsigned kB = 1;
constexpr const char* kFine = "fine";

Event read(unsigned cell, uint64_t value) { return {Op::read, cell, value, 0}; }
Event write(unsigned cell, uint64_t value) { return {Op::write, cell, value, 0}; }
Event mark(Op op) { return {op, 0, 0, 0}; }

// Its events, and its call of TM_END, all come just before its end.
Attempt aborted(int thread, uint64_t begin, uint64_t end, std::initializer_list<Event> events) {
  Attempt attempt{.thread = thread, .begin = begin, .end = end, .events = events};
  for (Event& event : attempt.events) event.time = end;
  return attempt;
}

Attempt committed(int thread, uint64_t begin, uint64_t end, std::initializer_list<Event> events,
                  uint64_t position = 0) {
  Attempt attempt = aborted(thread, begin, end, events);
  attempt.commit_call = end;
  attempt.has_committed = true;
  attempt.position = position;
  return attempt;
}

struct Case {
  const char* name;
  History history;
  Memory final_memory;
  std::array<const char*, 3> verdicts;  // how the complaint begins, for each Level
};

std::array<const char*, 3> always(const char* verdict) { return {verdict, verdict, verdict}; }

std::vector<Case> cases() {
  return {
      {"an order that differs from the order of the ends",
       {committed(0, 1, 3, {write(kA, 1)}), committed(1, 2, 4, {read(kA, 0), write(kB, 2)})},
       {1, 2},
       always(kFine)},
      {"write skew",
       {committed(0, 1, 3, {read(kA, 0), write(kB, 1)}),
        committed(1, 2, 4, {read(kB, 0), write(kA, 2)})},
       {2, 1},
       always("not serializable")},
      {"an aborted write that stays",
       {aborted(0, 1, 2, {write(kA, 1)})},
       {1},
       always("not serializable")},
      {"a stale read after the writer's end",
       {committed(0, 1, 2, {write(kA, 1)}), committed(1, 3, 4, {read(kA, 0)})},
       {1},
       always("not strictly")},
      {"positions the wrong way round",
       {committed(0, 1, 3, {write(kA, 1)}, 1), committed(1, 2, 4, {read(kA, 0)}, 2)},
       {1},
       always("out of order")},
      {"an aborted attempt that saw half a commit",
       {committed(0, 1, 3, {write(kA, 1), write(kB, 1)}),
        aborted(1, 2, 4, {read(kA, 0), read(kB, 1)})},
       {1, 1},
       {kFine, "not virtual", "not opaque"}},
      {"aborted attempts that disagree on the order of two commits",
       {committed(0, 1, 5, {write(kA, 1)}), committed(1, 2, 6, {write(kB, 1)}),
        aborted(2, 3, 7, {read(kA, 1), read(kB, 0)}), aborted(3, 4, 8, {read(kA, 0), read(kB, 1)})},
       {1, 1},
       {kFine, kFine, "not opaque"}},
      {"a read from a transaction that commits later",
       {committed(0, 1, 9, {write(kA, 1)}), aborted(1, 2, 3, {read(kA, 1)})},
       {1},
       {kFine, "dirty read", "dirty read"}},
      {"a cancelled write and reductions",
       {committed(0, 1, 2,
                  {write(kA, 2),
                   mark(Op::open),
                   write(kA, 9),
                   read(kA, 9),
                   mark(Op::cancel),
                   {Op::add, kA, 1, 0},
                   {Op::multiply, kA, 5, 0}})},
       {15},
       always(kFine)},
  };
}

}  // namespace
}  // namespace explorer

int main() {
  using namespace explorer;
  int failures = 0;
  for (const Case& known : cases()) {
    for (const Level level : {Level::serializable, Level::vwc, Level::opacity}) {
      const char* expected = known.verdicts[static_cast<int>(level)];
      const char* found = find_violation(known.history, known.final_memory, {.level = level});
      if (found == nullptr) found = kFine;
      if (strncmp(found, expected, strlen(expected)) == 0) continue;
      printf("%s: expected '%s', but got '%s'\n", known.name, expected, found);
      ++failures;
    }
  }
  return failures == 0 ? 0 : 1;
}
