/* TM_THREAD_ENTER by a thread that has passed a barrier early. */
#include "race.h"

TEST_CASE("entering", "barrier");

enum { NEW_ID = 5 };

static lone_word input, output;

static void write_input(void) { TM_WRITE(input.value, 41); }

static void copy_input(void) {
  TM_BEGIN();
  TM_WRITE(output.value, TM_READ(input.value) + 1);
  let_late_thread_go();
  TM_END();
}

static void enter_before_the_transaction(void) {
  TM_BARRIER_SPEC(1);
  let_late_thread_go();
  TM_THREAD_ENTER(NEW_ID);
  copy_input();
  TM_BARRIER_SYNC();
}

static void enter_after_the_transaction(void) {
  TM_BARRIER_SPEC(2);
  copy_input();
  TM_THREAD_ENTER(NEW_ID);
  TM_BARRIER_SYNC();
}

LOOP_TEST(a_new_id_does_not_lose_the_barrier, 2) {
  race(_i == 0 ? enter_before_the_transaction : enter_after_the_transaction, write_input);
  EXPECT_EQ(output.value, 42);
}
