/* tpo's two modes, and the passage from one to the other in mid-transaction. */
#include "history.h"

TEST_CASE("promotion", "tpo");

enum { WORDS = 64 };
typedef enum ending { COMMIT, STALE, RESTART, CANCEL, INNER_CANCEL, ENDINGS } ending;

static long words[WORDS], early, changed;
static double real = 0x1p53;
static test_flag has_begun, is_its_turn;
static int attempts;

static void write_words(long value) {
  for (int i = 0; i < WORDS; i++) TM_WRITE(words[i], value);
}

static void run_ahead(ending how) {
  if (!TM_TRY()) return;
  attempts++;
  const long seen = how == STALE ? TM_READ(changed) : 1;
  TM_WRITE(early, TM_READ(early) + seen);
  TM_RDX(real, 1, TM_ADD);
  raise_flag(&has_begun);
  await_flag(&is_its_turn);
  if (TM_TRY()) {
    write_words(7);
    if (how == INNER_CANCEL) TM_CANCEL();
    TM_END();
  }
  EXPECT_THAT(*(volatile long*)&early == 1, "the write is not in place");
  TM_RDX(real, 1, TM_ADD);
  if (how == RESTART && attempts == 1) TM_RESTART();
  if (how == CANCEL) TM_CANCEL();
  TM_END();
}

static void precede_or_run_ahead(const test_thread* self) {
  if (self->id == 1) return run_ahead(*(ending*)self->shared);
  await_flag(&has_begun);
  TM_WRITE(changed, 1);
  raise_flag(&is_its_turn);
}

/* 2^53 + 1 + 1 rounds back to 2^53 unless the two ones are still added together first. */
LOOP_TEST(a_transaction_is_promoted_when_its_turn_comes, ENDINGS) {
  ending how = (ending)_i;
  run_threads(2, precede_or_run_ahead, &how);
  EXPECT_EQ(tm_stat("promotions"), how != STALE);
  EXPECT_EQ(tm_stat("commits_guaranteed"), 2);
  EXPECT_EQ(attempts, how == STALE || how == RESTART ? 2 : 1);
  EXPECT_EQ(early, how != CANCEL);
  EXPECT_FLOAT_EQ(real, how == CANCEL ? 0x1p53 : 0x1p53 + 2);
  for (int i = 0; i < WORDS; i++) EXPECT_EQ(words[i], how == CANCEL || how == INNER_CANCEL ? 0 : 7);
}

static void write_or_peek(const test_thread* self) {
  if (self->id == 1) {
    await_flag(&has_begun);
    TM_BEGIN();
    EXPECT_EQ(TM_READ(words[0]), 0);
    raise_flag(&is_its_turn);
    TM_END();
  } else if (TM_TRY()) {
    write_words(7);
    raise_flag(&has_begun);
    await_flag_briefly(&is_its_turn);
    TM_CANCEL();
  }
}

TEST(nobody_sees_the_guaranteed_transaction_before_it_commits) {
  run_threads(2, write_or_peek, NULL);
}
