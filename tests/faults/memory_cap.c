/* Transactions that need more memory than RLIMIT_AS leaves. */
#include <stdlib.h>
#include <sys/resource.h>

#include <tm/tm.h>

#include "support/suite.h"

/* Sanitizers and emulators cannot live under the limit, so their runs leave this tag out. */
TEST_CASE("memory cap", "native");

enum { WORDS = 1 << 23, HEADROOM = 8 << 20, WORDS_PER_STRIPE = 4 };

static long* words;

/* By then the runtime has its tables and this thread its descriptor. */
static void cap_memory(void) {
  (void)TM_READ(words[0]);
  const rlim_t limit = memory_bytes("VmSize") + HEADROOM;
  require(setrlimit(RLIMIT_AS, &(struct rlimit){limit, limit}) == 0, "setrlimit");
}

TEST(tm_malloc_returns_null_and_the_transaction_commits) {
  words = map_shared(sizeof *words);
  cap_memory();
  TM_BEGIN();
  TM_WRITE(words[0], 1);
  void* volatile block = TM_MALLOC(1L << 30);
  EXPECT(block == NULL);
  TM_END();
  EXPECT_EQ(words[0], 1);
}

TEST(a_transaction_whose_reads_do_not_fit_runs_alone) {
  words = calloc(WORDS, sizeof *words);
  require(words != NULL, "calloc");
  words[WORDS - WORDS_PER_STRIPE] = 7;
  cap_memory();
  TM_BEGIN();
  long sum = 0;
  for (long i = 0; i < WORDS; i += WORDS_PER_STRIPE) sum += TM_READ(words[i]);
  TM_WRITE(words[0], sum);
  TM_END();
  EXPECT_EQ(words[0], 7);
}

enum { TOO_MANY_WRITES = 1 << 21 };

static void write_too_much(void* unused) {
  (void)unused;
  cap_memory();
  TM_BEGIN();
  for (long i = 0; i < TOO_MANY_WRITES; i++) TM_WRITE(words[i], 1);
  TM_END();
}

TEST(a_transaction_whose_writes_do_not_fit_leaves_nothing_behind) {
  words = map_shared(TOO_MANY_WRITES * sizeof *words);
  const child_result child = run_forked(write_too_much, NULL);
  expect_misuse(&child, "out of memory");
  for (long i = 0; i < TOO_MANY_WRITES; i++) EXPECT_EQ(words[i], 0);
}

TEST(an_irrevocable_transaction_writes_without_memory) {
  words = map_shared(TOO_MANY_WRITES * sizeof *words);
  cap_memory();
  TM_BEGIN();
  TM_IRREVOCABLE();
  for (long i = 0; i < TOO_MANY_WRITES; i++) TM_WRITE(words[i], i);
  TM_END();
  for (long i = 0; i < TOO_MANY_WRITES; i++) EXPECT_EQ(words[i], i);
}
