// Large views that are kept for the next split, with their pages, so that a split at each step of a
// simulation causes no page faults. Callers hold the mutex of the split arrays.
#pragma once

#include "features/views/view.hpp"

namespace libtm::core {

// If it can, the one that the thread had for that array, whose pages it is likely to touch again.
// Null if none fits.
View* take_spare_view(const Shape& shape, uint64_t thread, const void* array);

// For one that is merged. The oldest make way, and it may be destroyed itself.
void keep_spare_view(View& view);

// False if there were none.
bool destroy_spare_views();

}  // namespace libtm::core
