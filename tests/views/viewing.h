#ifndef LIBTM_TESTS_VIEWING_H
#define LIBTM_TESTS_VIEWING_H

#include <tm/tm.h>

#include "support/suite.h"

/* Numbers of 8-byte elements: views that are filled at once, mapped, and merged by several threads.
 * None is a whole number of cache lines. */
static const long view_sizes[] = {1, 1001, 40001, 600001};

#endif
