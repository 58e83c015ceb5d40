// A value that checks its own lifetime, and faults for a test to inject.
#pragma once

#include <atomic>
#include <cstddef>

#include "cpp/helpers.hpp"

// When it counts down to 0, that copy or comparison throws a Failure, or that allocation fails.
extern thread_local long steps_until_fault;
// By tm_malloc, calloc and new.
extern thread_local size_t allocated_bytes;

class Tracked {
 public:
  Tracked(long number = 0);
  Tracked(const Tracked& other);
  Tracked& operator=(const Tracked& other);
  ~Tracked();

  operator long() const;

  static inline std::atomic<long> alive{0};
  static inline std::atomic<long> copies{0};

 private:
  long number_;
  const Tracked* self_ = this;
};

// Only a few values, so that chains are long.
struct PoorHash {
  size_t operator()(const Tracked& key) const;
};

struct FallibleLess {
  bool operator()(const Tracked& left, const Tracked& right) const;
};
