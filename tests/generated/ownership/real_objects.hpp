// libtm's vars and containers behind the interface Object.
#pragma once

#include "object.hpp"

namespace ownership {

Object* construct_real_object(int kind, void* place);

}  // namespace ownership
