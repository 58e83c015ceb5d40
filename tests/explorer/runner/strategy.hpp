// Who decides which thread runs next, and which store a load sees.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "events.hpp"

namespace explorer {

struct Choice {
  enum class Kind {
    preempt,  // before an access; option 0 is the running thread
    yield,    // the running thread is the last option
    block,    // the running thread cannot go on
    stale,    // a load sees the latest store (0) or an older one
  };

  Kind kind;
  int thread;  // the running one
  unsigned options = 0;
  int threads[kMaxThreads] = {};  // for each option, unless the kind is `stale`
  const void* address = nullptr;  // of the access; null if it concerns every thread
  bool is_write = false;
};

class Strategy {
 public:
  virtual ~Strategy() = default;

  // Prepares a schedule; false when there are no more.
  virtual bool next_schedule() = 0;
  virtual unsigned choose(const Choice& choice) = 0;

  // What replay() takes to repeat the present schedule.
  virtual std::string token() const = 0;

  // For the random choices of the program and the library. None: the same in every schedule.
  virtual std::optional<uint64_t> seed() const { return std::nullopt; }
};

// Every schedule with at most `bound` preemptions and stale loads.
std::unique_ptr<Strategy> exhaustive(unsigned bound);

// `steps` is the length of the program's default schedule.
std::unique_ptr<Strategy> randomized(uint64_t first_seed, uint64_t count, uint64_t steps);

// The default schedule but for the listed "decision:option," pairs. Null if the list is malformed.
std::unique_ptr<Strategy> listed(const std::string& token);

}  // namespace explorer
