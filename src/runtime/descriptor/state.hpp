// How an attempt runs, and what may follow what.
#pragma once

#include <cstdint>

namespace libtm::core {

enum class State : uint8_t {
  idle,            // there is no attempt
  starting,        // in the engine's begin
  concurrent,      // other attempts may run beside it
  suspended,       // the same, while the program is between two transactions that share it
  doomed,          // it will roll back, once the program's frames are unwound
  rolling_back,    // and so until the next one starts
  alone,           // no other attempt reads or writes
  irrevocable,     // alone, and past the point where it could be undone
  uninstrumented,  // irrevocable, and the program bypasses the entry points
};

constexpr bool may_follow(State from, State to) {
  using enum State;
  const auto is = [to](auto... allowed) { return ((to == allowed) || ...); };
  switch (from) {  // clang-format off
    case idle:           return is(starting, alone);  // the latter by the shortcut
    case starting:       return is(concurrent, alone, rolling_back);
    case concurrent:     return is(idle, suspended, doomed, rolling_back, alone, uninstrumented);
    case suspended:      return is(concurrent);
    case doomed:         return is(rolling_back);
    case rolling_back:   return is(idle, starting, concurrent);  // cancel, restart, rerun
    case alone:          return is(idle, irrevocable, uninstrumented, doomed, rolling_back);
    case irrevocable:    return is(idle, uninstrumented);
    case uninstrumented: return is(idle);
  }  // clang-format on
  return false;
}

}  // namespace libtm::core
