/* STAMP's STM_* interface, used as loosely as STAMP uses it. */
#include <stm.h>

#include "reclamation.h"
#include "support/suite.h"

TEST_CASE("stamp", "semantics");

EACH_THREAD_TEST(values_of_other_types_go_through_the_same_macros) {
  struct {
    int narrow;
    int guard;
    long wide;
    enum { IDLE, BUSY } state;
    float ratio;
    const char* pointer;
    long address;
  } x = {.narrow = -1, .guard = 7};
  STM_THREAD_T* STM_SELF = STM_NEW_THREAD();
  STM_BEGIN_WR();
  EXPECT_EQ((long)STM_READ(x.narrow), -1);
  STM_WRITE(x.narrow, (1L << 32) - 2);
  STM_WRITE(x.wide, STM_READ(x.narrow));
  STM_WRITE(x.state, 1L);
  STM_WRITE_F(x.ratio, STM_READ_F(x.ratio) + 0.5);
  STM_WRITE(x.pointer, (long)&x);
  STM_WRITE_P(x.address, STM_READ_P(x.pointer));
  STM_END();
  EXPECT(x.narrow == -2 && x.guard == 7 && x.wide == -2 && x.state == BUSY && x.ratio == 0.5F);
  EXPECT(x.pointer == (char*)&x && x.address == (long)&x);
}

/* As labyrinth does when a path that it found has been taken meanwhile. */
EACH_THREAD_TEST(restart_undoes_local_writes) {
  long routed = 0;
  void* path = NULL;
  float cost = 0;
  volatile int attempts = 0;
  STM_THREAD_T* STM_SELF = STM_NEW_THREAD();
  STM_BEGIN_WR();
  if (++attempts == 1) {
    STM_LOCAL_WRITE(routed, 1);
    STM_LOCAL_WRITE_P(path, &routed);
    STM_LOCAL_WRITE_F(cost, 2.0);
    STM_RESTART();
  }
  STM_END();
  EXPECT(routed == 0 && path == NULL && cost == 0);
}

static void append_in_order(const test_thread* self) {
  long* digits = self->shared;
  STM_THREAD_T* STM_SELF = STM_NEW_THREAD();
  STM_INIT_THREAD(STM_SELF, self->id);
  STM_BEGIN_ORD(self->id + 1);
  STM_RDX(*digits, 10, TM_MUL);
  STM_RDX(*digits, self->id + 1, TM_ADD);
  STM_END();
  STM_BEGIN_RD();
  EXPECT(STM_READ(*digits) > 0 && STM_VALID());
  STM_END();
  STM_FREE_THREAD(STM_SELF);
}

TEST(the_set_up_of_stamp_needs_no_thread_count) {
  long digits = 0;
  STM_STARTUP();
  run_plain_threads(4, append_in_order, &digits);
  STM_SHUTDOWN();
  EXPECT_EQ(digits, 1234);
}

/* As yada does. */
static void unlink_then_free_outside(marked_block** link) {
  STM_THREAD_T* STM_SELF = STM_NEW_THREAD();
  STM_BEGIN_WR();
  marked_block* block = STM_READ_P(*link);
  STM_WRITE_P(*link, NULL);
  STM_FREE(STM_MALLOC(1));
  STM_END();
  free(block);
}

TEST(a_free_outside_a_transaction_waits_for_doomed_readers) {
  expect_block_outlives_its_reader(unlink_then_free_outside);
}
