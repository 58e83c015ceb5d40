#pragma once

#include "platform/htm/hardware.hpp"

namespace libtm::core::htm {

// The software model, set up as the TM_HTM_* settings say.
Hardware& configured_model();

}  // namespace libtm::core::htm
