#pragma once

#include "features/views/viewed_array.hpp"

namespace libtm::core {

// Moves what the views hold into the array. The result depends on their contents alone, and neither
// on which thread had which, nor on the order in which they were taken.
void merge_views(const ViewedArray& array);

}  // namespace libtm::core
