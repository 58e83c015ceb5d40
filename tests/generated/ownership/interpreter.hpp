// Runs the statements of one thread.
#pragma once

#include <vector>

#include "program.hpp"
#include "world.hpp"

namespace ownership {

struct Outcome {
  std::vector<long> seen;  // what the statement read, in the attempts that counted
  long ticket = 0;         // 0 if it changed nothing that threads share
};

// A thread that is alone also notes how many objects and values live after each statement outside a
// transaction. Any other takes tickets.
Outcome interpret(World& world, const std::vector<Link>& roots, const Statement& statement,
                  bool is_alone);

}  // namespace ownership
