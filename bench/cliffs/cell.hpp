// One measurement, in a process of its own.
#pragma once

#include <chrono>
#include <string>

#include "features.hpp"

namespace cliffs {

struct Cell {
  const Feature* subject;
  const Feature* beside;  // on one more thread, at its usual size; or null
  Shape shape;            // of the subject

  std::string name() const;
};

struct Cost {
  double wall_ns = 0;  // both for a unit of the subject's work
  double cpu_ns = 0;
  double megabytes = 0;  // by which the process grew
};

struct Outcome {
  Cost cost;
  std::string failure;  // empty if the results were right
};

Outcome measure(const Cell& cell, std::chrono::milliseconds duration, std::chrono::seconds limit);

}  // namespace cliffs
