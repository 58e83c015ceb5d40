// Included first in every file of the explored library, so that it has the fences that weaker CPUs
// get, and the weak memory model can hold it to the C++ rules.
#pragma once

#include "platform/cpu.hpp"

#define fence_after_load full_fence
