// Lock elision: a critical section runs as a hardware transaction that only reads the mutex.
#pragma once

#include <tm/mutex.h>

#include "platform/htm/hardware.hpp"

namespace libtm::core::htm {

// In each of these `hardware` is real, or null for an ordinary mutex.
void lock_or_elide(tm_mutex_t& mutex, Hardware* hardware);
bool try_lock(tm_mutex_t& mutex, Hardware* hardware);

enum class Unlocked { released, elided, was_not_locked };
Unlocked unlock(tm_mutex_t& mutex, Hardware* hardware);

}  // namespace libtm::core::htm
