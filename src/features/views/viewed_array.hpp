// A split array with the views that threads have taken of it. The mutex of the split arrays guards
// it. Views belong to the array, so a thread may exit before the merge.
#pragma once

#include <sys/types.h>

#include "features/splits/table.hpp"
#include "features/views/combiner.hpp"
#include "features/views/view.hpp"

namespace libtm::core {

// The OpenMP team in which a thread took its view.
struct Team {
  uint64_t thread = 0;
  unsigned size = 1;
  pid_t process = 0;  // the child of a fork has lost it
};

struct ViewedArray : Attachment {
  char* begin = nullptr;
  Shape shape{};
  Combiner combiner{};
  void (*release)(void* context) = nullptr;  // the program's
  void* context = nullptr;

  View* views = nullptr;
  size_t view_count = 0;
  uint64_t borrower = 0;  // the thread whose view is the array itself, or 0
  Team team{};
};

}  // namespace libtm::core
