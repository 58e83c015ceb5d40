// Names for threads that hold from one run of a program to the next. A thread with an id is named
// by it; any other, by the order in which the process created its threads.
#pragma once

#include <cstdint>

namespace libtm::core {

// For the calling thread. `id` is negative if it has none. See log_format::describe_thread().
uint64_t name_of_this_thread(long id);

// False also if the system does not tell.
bool is_only_thread();

}  // namespace libtm::core
