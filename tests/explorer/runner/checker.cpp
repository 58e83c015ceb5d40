#include "checker.hpp"

#include <algorithm>

namespace explorer {
namespace {

bool is_update(const Event& event) { return event.op > Op::read && event.op < Op::open; }

// Runs the events from `next` to the end of their nesting level. False if a read disagrees.
bool execute(const std::vector<Event>& events, size_t& next, Memory& memory) {
  while (next < events.size()) {
    const Event& event = events[next++];
    uint64_t& word = memory[event.cell];
    switch (event.op) {
      case Op::read:
        if (word != event.value) return false;
        break;
      case Op::write:
        word = event.value;
        break;
      case Op::write_upper_half:
        word = (word & UINT32_MAX) | event.value << 32;
        break;
      case Op::add:
        word += event.value;
        break;
      case Op::multiply:
        word *= event.value;
        break;
      case Op::open: {
        Memory inner = memory;
        if (!execute(events, next, inner)) return false;
        if (events[next - 1].op != Op::cancel) memory = inner;
        break;
      }
      case Op::close:
      case Op::cancel:
        return true;
      case Op::irrevocable:
        break;
    }
  }
  return true;
}

// A depth-first search for a serial order. It merges the threads' sequences of attempts.
class Search {
 public:
  struct Goal {
    const Memory* final_memory = nullptr;  // place every attempt and end with this; or
    const Attempt* attempt = nullptr;      // get as far as placing this one
    bool includes_aborted = false;
    bool keeps_real_time = false;
    bool keeps_positions = false;
  };

  Search(const History& history, Goal goal) : history_(history), goal_(goal) {}

  bool succeeds() const {
    Point start{};
    for (int thread = 0; thread < kMaxThreads; ++thread) start.next[thread] = first_of(thread, 0);
    return continues_from(start);
  }

 private:
  struct Point {
    Memory memory;
    size_t next[kMaxThreads];  // each thread's first attempt that has no place yet
  };

  size_t first_of(int thread, size_t index) const {
    for (; index < history_.size(); ++index) {
      const Attempt& attempt = history_[index];
      const bool counts =
          attempt.has_committed || goal_.includes_aborted || &attempt == goal_.attempt;
      if (attempt.thread == thread && counts) break;
    }
    return index;
  }

  bool must_wait(const Point& point, const Attempt& attempt) const {
    for (const size_t index : point.next) {
      if (!goal_.keeps_real_time || index == history_.size()) continue;
      if (!history_[index].is_deferred && history_[index].end < attempt.begin) return true;
    }
    if (!goal_.keeps_positions || !attempt.has_committed) return false;
    for (size_t index = 0; index < history_.size(); ++index) {
      const Attempt& other = history_[index];
      const bool is_earlier =
          other.phase < attempt.phase || (other.position != 0 && other.position < attempt.position);
      if (other.has_committed && is_earlier && index >= point.next[other.thread]) return true;
    }
    return false;
  }

  // Places the thread's next attempt, if it may come now and its reads agree.
  bool place(Point& point, int thread) const {
    const Attempt& attempt = history_[point.next[thread]];
    Memory memory = point.memory;
    size_t first_event = 0;
    if (must_wait(point, attempt) || !execute(attempt.events, first_event, memory)) return false;
    if (attempt.has_committed) point.memory = memory;
    point.next[thread] = first_of(thread, point.next[thread] + 1);
    return true;
  }

  bool has_next(const Point& point, int thread, bool with_effect) const {
    if (point.next[thread] == history_.size()) return false;
    const Attempt& attempt = history_[point.next[thread]];
    return with_effect == (attempt.has_committed &&
                           std::any_of(attempt.events.begin(), attempt.events.end(), is_update));
  }

  bool is_goal(const Point& point) const {
    if (const Attempt* wanted = goal_.attempt) {
      return history_.data() + point.next[wanted->thread] > wanted;
    }
    return point.memory == *goal_.final_memory &&
           *std::min_element(point.next, point.next + kMaxThreads) == history_.size();
  }

  bool continues_from(Point point) const {
    // Placing an attempt without effects as early as possible never rules an order out.
    for (bool has_placed = true; has_placed;) {
      has_placed = false;
      for (int thread = 0; thread < kMaxThreads; ++thread) {
        while (has_next(point, thread, false) && place(point, thread)) has_placed = true;
      }
    }
    if (is_goal(point)) return true;
    for (int thread = 0; thread < kMaxThreads; ++thread) {
      if (!has_next(point, thread, true)) continue;
      Point after = point;
      if (place(after, thread) && continues_from(after)) return true;
    }
    return false;
  }

  const History& history_;
  Goal goal_;
};

// A serial order of the whole history excuses reading from a transaction that commits later, but
// opacity holds for every prefix too.
bool is_premature(const History& history, const Attempt& reader, const Event& read) {
  if (read.op != Op::read || read.value == 0) return false;
  for (const Attempt& writer : history) {
    if (&writer != &reader && writer.commit_call > read.time) continue;
    for (const Event& event : writer.events) {
      const bool could_explain = event.op != Op::write || event.value == read.value;
      if (is_update(event) && event.cell == read.cell && could_explain) return false;
    }
  }
  return true;
}

bool has_premature_read(const History& history) {
  for (const Attempt& attempt : history) {
    for (const Event& event : attempt.events) {
      if (is_premature(history, attempt, event)) return true;
    }
  }
  return false;
}

// Names the weakest property that the committed transactions lack.
const char* diagnose(const History& history, Search::Goal goal) {
  goal.includes_aborted = false;
  if (Search(history, goal).succeeds()) {
    return "not opaque: an attempt that did not commit saw an impossible state";
  }
  goal.keeps_real_time = false;
  if (Search(history, goal).succeeds()) {
    return "not strictly serializable: every serial order goes against real time";
  }
  goal.keeps_positions = false;
  if (Search(history, goal).succeeds()) {
    return "out of order: every serial order goes against the positions or the barriers";
  }
  return "not serializable: no order of the commits explains their reads and the final memory";
}

}  // namespace

const char* find_violation(const History& history, const Memory& final_memory, Promise promise) {
  const Search::Goal goal{.final_memory = &final_memory,
                          .includes_aborted = promise.level == Level::opacity,
                          .keeps_real_time = promise.keeps_real_time,
                          .keeps_positions = true};
  if (!Search(history, goal).succeeds()) return diagnose(history, goal);
  if (promise.level == Level::serializable) return nullptr;
  if (has_premature_read(history)) return "dirty read: a value was seen before its writer's TM_END";
  for (const Attempt& attempt : history) {
    if (promise.level != Level::vwc || attempt.has_committed) continue;
    if (!Search(history, {.attempt = &attempt}).succeeds()) {
      return "not virtual world consistent: no serial run explains an attempt that did not commit";
    }
  }
  return nullptr;
}

}  // namespace explorer
