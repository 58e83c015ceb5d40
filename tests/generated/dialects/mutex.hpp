// The programs on standard containers, under one mutex.
#include <mutex>

#include "../data.h"

static std::recursive_mutex the_mutex;

#define BEGIN \
  {           \
    const std::lock_guard lock(the_mutex);
#define END }
#define RESTART_ONCE(site) (void)0
