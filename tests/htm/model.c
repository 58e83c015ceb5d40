/* The model's limits, on one thread. */
#include <stdio.h>

#include "on_model.h"

TEST_CASE("model", "htm");

static _Alignas(128) char memory[5 << 20];

/* Whether a transaction that touches so many bytes commits in hardware. */
static bool fits(long bytes, bool writes, uint64_t position) {
  const uint64_t before = tm_stat("commits_hardware");
  position != 0 ? TM_BEGIN_ORD(position) : TM_BEGIN();
  for (long at = 0; at < bytes; at += 64) {
    writes ? TM_WRITE(memory[at], 1) : (void)TM_READ(memory[at]);
  }
  TM_END();
  return tm_stat("commits_hardware") != before;
}

/* The fallback lock takes two lines of the footprint. */
SCENARIO(capacity) {
  const long most_read = models_tsx() ? (4 << 20) - 2 * 64 : (8 << 10) - 2 * 128;
  const long most_written = models_tsx() ? 22 << 10 : most_read;
  EXPECT(fits(most_read, false, 0));
  EXPECT(!fits(most_read + 1, false, 0));
  EXPECT(fits(most_written, true, 0));
  EXPECT(!fits(most_written + 1, true, 0));
  EXPECT_EQ(memory[most_written], 1);
  EXPECT_EQ(tm_stat("aborts_hardware_capacity"), 2); /* never tried twice */
  EXPECT_EQ(tm_stat("commits_fallback"), 2);
}

TEST(capacity_is_that_of_the_cpu) {
  EXPECT_PASSES(capacity, POWER8);
  EXPECT_PASSES(capacity, TSX);
}

SCENARIO(measured_capacity) {
  EXPECT(fits(736 * 64, true, 0) && !fits(832 * 64, true, 0));
  EXPECT(fits(1024 * 64, false, 0) && !fits(4096 * 64, false, 0));
}

TEST(the_xeon_model_agrees_with_the_measurements) {
  EXPECT_PASSES(measured_capacity, "TM_ALGO=htm-sim", "TM_HTM_MODEL=xeon");
}

SCENARIO(chosen_capacity) {
  EXPECT(fits(256, true, 0) && !fits(257, true, 0));
  EXPECT(fits(1024 - 128, false, 0) && !fits(1024, false, 0));
}

TEST(capacity_can_be_chosen) {
  EXPECT_PASSES(chosen_capacity, POWER8, "TM_HTM_LINE_BYTES=64", "TM_HTM_WRITE_BYTES=256",
                "TM_HTM_FOOTPRINT_BYTES=1024");
}

SCENARIO(rollback_only) {
  EXPECT(fits(1 << 20, false, 1));
  EXPECT_EQ(tm_stat("commits_rollback_only"), 1);
  EXPECT(!fits(1 << 20, true, 2));
}

TEST(the_transaction_whose_turn_it_is_reads_without_limit) {
  EXPECT_PASSES(rollback_only, POWER8);
  EXPECT_PASSES(rollback_only, HYBRID);
}

SCENARIO(in_the_round) {
  TM_STARTUP(1);
  TM_THREAD_ENTER(0);
  EXPECT(fits(1 << 20, false, 0));
  EXPECT_EQ(tm_stat("commits_rollback_only"), 1);
}

TEST(so_does_one_in_a_deterministic_round) {
  EXPECT_PASSES(in_the_round, POWER8, "TM_SEQUENCER=round-robin");
}

SCENARIO(spurious) {
  for (int i = 0; i < 200; i++) {
    TM_RDX(memory[0], 1, TM_ADD);
    printf("%d ", (int)tm_stat("aborts_hardware_interrupt"));
  }
  EXPECT_EQ((unsigned char)memory[0], 200);
  EXPECT(tm_stat("aborts") > 100 && tm_stat("aborts") < 300);
}

TEST(spurious_aborts_follow_the_seed) {
  static child_result runs[3];
  for (int i = 0; i < 3; i++) {
    const char* seed = i < 2 ? "TM_HTM_SEED=5" : "TM_HTM_SEED=6";
    runs[i] = run_self("spurious", SETTINGS(POWER8, "TM_HTM_SPURIOUS=50", seed));
    EXPECT_EXIT(runs[i], 0);
  }
  EXPECT(strcmp(runs[0].out, runs[1].out) == 0);
  EXPECT(strcmp(runs[0].out, runs[2].out) != 0);
}
