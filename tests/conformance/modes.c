/* Runs other test cases again under the settings that change what an engine promises. */
#include "support/suite.h"

TEST_CASE("modes", "modes");

static const char* const privatized_cases[] = {"privatization", "order"};

LOOP_TEST(with_privatization_on_every_commit, LENGTH_OF(privatized_cases)) {
  expect_case_passes_with(privatized_cases[_i], "TM_PRIVATIZATION=1");
}

static const char* const levels[] = {"TM_CONSISTENCY=vwc", "TM_CONSISTENCY=serializable"};
static const char* const levelled_cases[] = {"conflict table", "stale reads", "write-back",
                                             "contention", "random programs"};

LOOP_TEST(at_weaker_consistency_levels, LENGTH_OF(levelled_cases)) {
  SKIP_UNLESS(engine_has(CONSISTENCY_LEVELS));
  for (int i = 0; i < LENGTH_OF(levels); i++) {
    expect_case_passes_with(levelled_cases[_i], levels[i]);
  }
}
