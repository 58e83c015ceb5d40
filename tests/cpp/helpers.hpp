#pragma once

#include <tm/tm.hpp>

#include "support/suite.h"

// Counts its living instances, on each thread.
struct Counted {
  Counted() { ++alive; }
  Counted(const Counted& /*other*/) { ++alive; }
  ~Counted() { --alive; }

  static inline thread_local long alive = 0;
};

struct Failure {
  long code;
};

// The code of the Failure that leaves the transaction, or 0.
template <class Body>
long failure_of(Body body, libtm::options how = {}) {
  try {
    libtm::atomically(how, body);
  } catch (const Failure& failure) {
    return failure.code;
  }
  return 0;
}
