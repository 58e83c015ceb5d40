// What the public functions that split an array have in common.
#pragma once

#include "features/splits/table.hpp"

namespace libtm::core {

// Anything else is misuse of the macro.
void require_array(const char* macro, const void* array, size_t count, size_t size,
                   size_t alignment);

void start_split(const char* macro, const Split& split, Attachment* attachment = nullptr);

}  // namespace libtm::core
