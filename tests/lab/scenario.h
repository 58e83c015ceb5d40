/* Settings are read at load, so these tests run scenarios in processes of their own. */
#ifndef LIBTM_TESTS_LAB_SCENARIO_H
#define LIBTM_TESTS_LAB_SCENARIO_H

#include "support/suite.h"

/* A stripe of its own on every engine. */
typedef struct cell {
  _Alignas(64) long value;
} cell;

/* Runs a scenario with these settings, separated by blanks, and with no TM_ variable besides. */
__attribute__((format(printf, 2, 3))) child_result run_with(const char* scenario,
                                                            const char* settings_format, ...);

/* A variable that the test has set for its scenario; 0 if it has not. */
long parameter(const char* name);

#define EXPECT_OUTPUT(child, expected)                                                             \
  do {                                                                                             \
    EXPECT_EXIT(child, 0);                                                                         \
    EXPECT_THAT(strcmp((child).out, expected) == 0, "printed \"%.500s\", not \"%s\"", (child).out, \
                expected);                                                                         \
  } while (0)

#endif
