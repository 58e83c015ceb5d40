#pragma once

#include <cstddef>

namespace libtm::core {

// The ways in which the auto engine can run transactions.
enum class Mode {
  direct,    // one thread is running transactions, in place
  serial,    // several are, in place, one at a time for a lease each
  lock,      // in place, one at a time for a transaction each: the code between them overlaps
  eager,     // the eager engine
  redux_ts,  // the redux-ts engine
  norec,     // the norec engine
  hardware,  // hardware transactions
};

constexpr size_t index_of(Mode mode) { return static_cast<size_t>(mode); }
inline constexpr size_t kModes = index_of(Mode::hardware) + 1;

constexpr bool has_holder(Mode mode) { return mode <= Mode::serial; }
constexpr bool takes_turns(Mode mode) { return mode == Mode::serial || mode == Mode::lock; }
constexpr bool writes_in_place(Mode mode) { return mode <= Mode::eager; }
constexpr bool is_speculative(Mode mode) { return mode > Mode::lock; }

}  // namespace libtm::core
