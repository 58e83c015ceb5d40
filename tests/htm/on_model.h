#ifndef LIBTM_TESTS_HTM_ON_MODEL_H
#define LIBTM_TESTS_HTM_ON_MODEL_H

#include <tm/tm.h>

#include "support/suite.h"

#define POWER8 "TM_ALGO=htm-sim", "TM_HTM_MODEL=power8"
#define TSX "TM_ALGO=htm-sim", "TM_HTM_MODEL=tsx"
#define HYBRID "TM_ALGO=hybrid", "TM_HTM=model"

#define EXPECT_PASSES(scenario, ...)                                       \
  do {                                                                     \
    const child_result child = run_self(#scenario, SETTINGS(__VA_ARGS__)); \
    EXPECT_EXIT(child, 0);                                                 \
  } while (0)

/* One of POWER8's cache lines, or two of TSX's. */
typedef struct line {
  _Alignas(128) long words[16];
} line;

static inline bool models_tsx(void) { return setting_is("TM_HTM_MODEL", "tsx"); }

#endif
