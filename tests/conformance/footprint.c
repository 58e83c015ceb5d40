/* Memory use: little when idle, and in proportion to the size of a transaction. */
#include <stdio.h>
#include <stdlib.h>

#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("footprint", "large");

/* A set with linear lookups would need hours for this, and meet the time-out. */
TEST(one_transaction_writes_four_million_words) {
  enum { FULL_SIZE = 4000000, MAX_BYTES_PER_WRITE = 160, FIXED_BYTES = 64 << 20 };
  const long count = scaled(FULL_SIZE) < FULL_SIZE ? scaled(FULL_SIZE) : FULL_SIZE;
  long* words = calloc(count, sizeof *words);
  require(words != NULL, "calloc");
  TM_BEGIN();
  for (long i = 0; i < count; i++) TM_WRITE(words[i], i);
  for (long i = 0; i < count; i += 16) EXPECT_EQ(TM_READ(words[i]), i);
  TM_END();
  for (long i = 0; i < count; i++) EXPECT_EQ(words[i], i);
  EXPECT(is_instrumented() || memory_bytes("VmHWM") < FIXED_BYTES + count * MAX_BYTES_PER_WRITE);

  /* So would these, if each paid for the size that the sets have grown to. */
  for (long i = 0; i < count / 100; i++) TM_RDX(words[0], 1, TM_ADD);
  EXPECT_EQ(words[0], count / 100);
  free(words);
}

SCENARIO(idle_runtime) {
  TM_STARTUP(1);
  TM_THREAD_ENTER(0);
  const long resident = memory_bytes("RssAnon");
  if (resident >= 2 << 20) {
    fprintf(stderr, "%ld bytes are resident\n", resident);
    exit(EXIT_FAILURE);
  }
}

TEST(an_idle_runtime_makes_under_two_megabytes_resident) {
  SKIP_UNLESS(!is_instrumented());
  const child_result child = run_self("idle_runtime", NULL);
  EXPECT_EXIT(child, EXIT_SUCCESS);
}
