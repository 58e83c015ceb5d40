/* Which engine runs, given LD_PRELOAD and TM_ALGO. */
#include <limits.h>
#include <stdio.h>

#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("choosing", "plugin");

SCENARIO(name_the_engine) {
  static int count;
  TM_RDX(count, 1, TM_ADD);
  if (count == 1) fputs(tm_engine_name(), stdout);
}

static child_result run_with(const char* directory, const char* library, const char* algo) {
  char preload[PATH_MAX + 32];
  snprintf(preload, sizeof preload, "LD_PRELOAD=%s/lib%s.so", directory, library);
  /* AddressSanitizer wants to be the first library. */
  return run_self("name_the_engine",
                  SETTINGS(preload, algo, "ASAN_OPTIONS=verify_asan_link_order=0"));
}

static void expect_engine(child_result child, const char* engine) {
  EXPECT_EXIT(child, 0);
  EXPECT_THAT(strcmp(child.out, engine) == 0, "%.100s ran, not %s", child.out, engine);
}

static const char* const built_in[] = {ENGINES};

LOOP_TEST(each_engine_has_a_library_that_chooses_it, LENGTH_OF(built_in)) {
  char library[64];
  snprintf(library, sizeof library, "tm-%s", built_in[_i]);
  expect_engine(run_with(ENGINE_DIRECTORY, library, "TM_ALGO"), built_in[_i]);
}

TEST(an_outside_engine_answers_to_its_name) {
  expect_engine(run_with(TEST_DIRECTORY, "tml-eager", "TM_ALGO"), "tml");
  expect_engine(run_with(TEST_DIRECTORY, "tml-eager", "TM_ALGO= TML"), "tml");
}

TEST(a_setting_wins_unless_it_is_empty) {
  expect_engine(run_with(ENGINE_DIRECTORY, "tm-lock", "TM_ALGO=swiss"), "swiss");
  expect_engine(run_with(ENGINE_DIRECTORY, "tm-lock", "TM_ALGO=auto"), "auto");
  expect_engine(run_with(TEST_DIRECTORY, "tml-eager", "TM_ALGO=swiss"), "swiss");
  expect_engine(run_with(ENGINE_DIRECTORY, "tm-lock", "TM_ALGO= "), "lock");
}

TEST(a_bad_setting_is_refused_and_the_outside_engine_offered) {
  const child_result child = run_with(TEST_DIRECTORY, "tml-eager", "TM_ALGO=tlm");
  EXPECT_EXIT(child, 2);
  EXPECT_CONTAINS(child.err, "TM_ALGO=tlm");
  EXPECT_CONTAINS(child.err, ", tml");
}

static const char* const refusals[][2] = {
    {"other-version", "built for version 999"},
    {"nameless", "no valid name"},
    {"quoted-name", "no valid name"},
    {"taken-name", "like a built-in one"},
    {"incomplete", "is incomplete"},
    {"huge-state", "state_size"},
};

LOOP_TEST(an_unusable_engine_is_refused_before_the_program_runs, LENGTH_OF(refusals)) {
  const child_result child = run_with(TEST_DIRECTORY, refusals[_i][0], "TM_ALGO");
  EXPECT_EXIT(child, 2);
  EXPECT(child.out[0] == '\0');
  EXPECT_CONTAINS(child.err, "libtm: ");
  EXPECT_CONTAINS(child.err, refusals[_i][0]);
  EXPECT_CONTAINS(child.err, refusals[_i][1]);
}
