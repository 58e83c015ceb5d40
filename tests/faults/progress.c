/* No transaction starves, and freed memory does not pile up behind an idle thread. */
#include <stdlib.h>

#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("progress", "");

/* ---- A long transaction against a stream of short writers ---- */

enum { WORDS = 256, WRITERS = 2, DEFAULT_RETRY_LIMIT = 64, DEFAULT_HTM_RETRIES = 8 };

typedef enum style { READS, WRITES_LAST, WRITES_FIRST, REDUCES, ORDERED, STYLES } style;

static long words[WORDS]; /* the first and the last are equal */
static long short_commits;
static test_flag done;

static void write_briefly(void) {
  for (long round = 1; !is_raised(&done); round++) {
    TM_BEGIN();
    TM_WRITE(words[WORDS - 1], TM_READ(words[WORDS - 1]) + 1);
    TM_WRITE(words[0], TM_READ(words[0]) + 1);
    TM_END();
    __atomic_add_fetch(&short_commits, 1, __ATOMIC_SEQ_CST);
    if (round % 16 == 0) let_others_run();
  }
}

/* Makes every attempt lose if the engine lets it. */
static void invite_a_conflict(void) {
  enum { MOST_NAPS = 20 };
  const long goal = __atomic_load_n(&short_commits, __ATOMIC_SEQ_CST) + WRITERS + 1;
  for (int i = 0; i < MOST_NAPS && __atomic_load_n(&short_commits, __ATOMIC_SEQ_CST) < goal; i++) {
    let_others_run();
  }
}

static long attempts_of_long_transaction(style how) {
  volatile long attempts = 0;
  if (how == ORDERED) {
    TM_BEGIN_ORD(1);
  } else {
    TM_BEGIN(how == READS);
  }
  attempts++;
  const long first = TM_READ(words[0]);
  if (how == WRITES_FIRST) TM_WRITE(words[0], first);
  for (int i = 1; i < WORDS - 1; i++) (void)TM_READ(words[i]);
  invite_a_conflict();
  EXPECT_EQ(TM_READ(words[WORDS - 1]), first);
  if (how == REDUCES) TM_RDX(words[1], 1, TM_ADD);
  if (how != READS && how != REDUCES) TM_WRITE(words[1], TM_READ(words[1]) + 1);
  TM_END();
  return attempts;
}

static long retry_limit(void) {
  const char* text = getenv("TM_RETRY_LIMIT");
  return text ? strtol(text, NULL, 10) : DEFAULT_RETRY_LIMIT;
}

static void run_long_or_short(const test_thread* self) {
  if (self->id != 0) return write_briefly();
  while (__atomic_load_n(&short_commits, __ATOMIC_SEQ_CST) == 0) (void)TM_READ(words[0]);
  const long most = (1 + DEFAULT_HTM_RETRIES) + retry_limit() + 1;
  for (style how = READS; how < STYLES; how++) {
    const long attempts = attempts_of_long_transaction(how);
    EXPECT_THAT(attempts <= most, "style %d took %ld attempts", how, attempts);
  }
  raise_flag(&done);
}

SCENARIO(long_against_short) {
  run_plain_threads(1 + WRITERS, run_long_or_short, NULL);
  EXPECT(words[0] == short_commits && words[1] == STYLES - 1);
}

static const char* const limits[] = {"TM_RETRY_LIMIT", "TM_RETRY_LIMIT=2"};

LOOP_TEST(a_long_transaction_commits_within_the_retry_limit, LENGTH_OF(limits)) {
  const child_result child = run_self("long_against_short", SETTINGS(limits[_i]));
  EXPECT_EXIT(child, EXIT_SUCCESS);
}

/* ---- Reclamation beside a thread that is registered and idle ---- */

typedef struct churn {
  size_t block_size;
  bool frees_inside;
  test_flag is_idle;
} churn;

enum { FREED_BYTES = 64 << 20, GROWTH_ALLOWED = 12 << 20, PAGE = 4096 };

static char* slot;

static void replace_block(const churn* plan) {
  char* block = malloc(plan->block_size);
  require(block != NULL, "malloc");
  for (size_t i = 0; i < plan->block_size; i += PAGE) block[i] = 1;
  TM_BEGIN();
  char* old = TM_READ(slot);
  TM_WRITE(slot, block);
  if (plan->frees_inside) TM_FREE(old);
  TM_END();
  if (!plan->frees_inside) TM_FREE(old);
}

static void idle_or_churn(const test_thread* self) {
  churn* plan = self->shared;
  if (self->id != 0) {
    (void)TM_READ(slot);
    raise_flag(&plan->is_idle);
    return await_flag(&done);
  }
  await_flag(&plan->is_idle);
  const long resident = memory_bytes("VmRSS");
  for (long freed = 0; freed < scaled(FREED_BYTES); freed += (long)plan->block_size) {
    replace_block(plan);
  }
  const long growth = memory_bytes("VmHWM") - resident;
  EXPECT_THAT(is_instrumented() || growth < GROWTH_ALLOWED, "grew by %ld bytes", growth);
  raise_flag(&done);
}

LOOP_TEST(freed_memory_comes_back_while_another_thread_is_idle, 4) {
  churn plan = {.block_size = _i < 2 ? 2048 : 1 << 20, .frees_inside = _i % 2};
  run_plain_threads(2, idle_or_churn, &plan);
}
