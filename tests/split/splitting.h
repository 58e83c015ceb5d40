#ifndef LIBTM_TESTS_SPLITTING_H
#define LIBTM_TESTS_SPLITTING_H

#include <tm/tm.h>

#include "support/suite.h"

#endif
