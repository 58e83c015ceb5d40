/* Each misuse ends in a message and abort(), with nothing of its transaction committed. */
#include <pthread.h>

#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("misuse", "errors");

/* Shared with the dying child. */
static struct {
  long written, reduced;
  float single;
  double real;
} * data;

static void store_something(void) {
  TM_WRITE(data->written, 1);
  TM_RDX(data->reduced, 1, TM_ADD);
}

static void commit_nothing_at(uint64_t position) {
  TM_BEGIN_ORD(position);
  TM_END();
}

static void store_at(uint64_t position) {
  TM_BEGIN_ORD(position);
  store_something();
  TM_END();
}

static void end_without_begin(void) { TM_END(); }
static void restart_without_begin(void) { TM_RESTART(); }
static void cancel_without_begin(void) { TM_CANCEL(); }
static void use_position_zero(void) { store_at(0); }
static void announce_too_many_threads(void) { TM_STARTUP(8193); }

static void end_twice(void) {
  TM_BEGIN();
  TM_END();
  TM_END();
}

static void use_a_position_twice(void) {
  commit_nothing_at(1);
  store_at(1);
}

static void use_a_passed_position(void) {
  TM_ORDER_RESET(10);
  store_at(9);
}

static void share_position_two(const test_thread* self) {
  static test_flag started[3];
  if (self->id == 0) {
    await_flag_briefly(&started[1]);
    await_flag_briefly(&started[2]);
  }
  TM_BEGIN_ORD(self->id == 0 ? 1 : 2);
  raise_flag(&started[self->id]);
  TM_END();
}

static void wait_twice_for_one_position(void) { run_threads(3, share_position_two, NULL); }

#define IN_A_TRANSACTION(name, statement) \
  static void name(void) {                \
    TM_BEGIN();                           \
    store_something();                    \
    statement;                            \
    TM_END();                             \
  }

IN_A_TRANSACTION(and_a_float, TM_RDX(data->single, 1, TM_AND))
IN_A_TRANSACTION(or_a_double, TM_RDX(data->real, 1, TM_OR))
IN_A_TRANSACTION(xor_while_irrevocable, TM_IRREVOCABLE(); TM_RDX(data->real, 1, TM_XOR))
IN_A_TRANSACTION(use_an_unknown_operator, TM_RDX(data->reduced, 1, '-'))
IN_A_TRANSACTION(cancel_without_try, TM_CANCEL())
IN_A_TRANSACTION(restart_while_irrevocable, TM_IRREVOCABLE(); TM_RESTART())
IN_A_TRANSACTION(quiesce_inside, TM_QUIESCE())
IN_A_TRANSACTION(reset_inside, TM_ORDER_RESET(1))
IN_A_TRANSACTION(unregister_inside, TM_THREAD_EXIT())
IN_A_TRANSACTION(meet_inside, TM_BARRIER())
IN_A_TRANSACTION(nest_a_position, TM_BEGIN_ORD(1))

static void cancel_while_irrevocable(void) {
  if (TM_TRY()) {
    store_something();
    TM_IRREVOCABLE();
    TM_CANCEL();
  }
}

static void store_in_a_transaction(void* unused) {
  (void)unused;
  TM_BEGIN();
  store_something();
  TM_END();
}

static void begin_in_an_abort_action(void) {
  if (TM_TRY()) {
    tm_on_abort(store_in_a_transaction, NULL);
    TM_CANCEL();
  }
}

static void xor_outside(void) { TM_RDX(data->single, 1, TM_XOR); }

static void* return_inside(void* unused) {
  TM_BEGIN();
  store_something();
  return unused;
}

static void end_a_thread_inside(void) {
  pthread_t thread;
  require(pthread_create(&thread, NULL, return_inside, NULL) == 0, "pthread_create");
  pthread_join(thread, NULL);
}

static const struct misuse {
  void (*commit)(void);
  const char* cause;
} misuses[] = {
    {end_without_begin, "TM_END"},
    {end_twice, "TM_END"},
    {restart_without_begin, "TM_RESTART"},
    {cancel_without_begin, "TM_CANCEL"},
    {cancel_without_try, "TM_TRY"},
    {restart_while_irrevocable, "TM_IRREVOCABLE"},
    {use_position_zero, "position 0"},
    {use_a_position_twice, "position 1"},
    {use_a_passed_position, "position 9"},
    {wait_twice_for_one_position, "position 2"},
    {and_a_float, "float"},
    {or_a_double, "float"},
    {xor_while_irrevocable, "float"},
    {xor_outside, "float"},
    {use_an_unknown_operator, "operator"},
    {announce_too_many_threads, "1 to 8192"},
    {quiesce_inside, "TM_QUIESCE"},
    {reset_inside, "TM_ORDER_RESET"},
    {unregister_inside, "TM_THREAD_EXIT"},
    {end_a_thread_inside, "exited inside"},
    {meet_inside, "inside"},
    {nest_a_position, "TM_BEGIN_ORD"},
    {cancel_while_irrevocable, "TM_IRREVOCABLE"},
    {begin_in_an_abort_action, "tm_on_abort"},
};

static void commit_misuse(void* misuse) { ((const struct misuse*)misuse)->commit(); }

LOOP_TEST(a_misuse_aborts_with_its_cause_and_commits_nothing, LENGTH_OF(misuses)) {
  data = map_shared(sizeof *data);
  const child_result child = run_forked(commit_misuse, (void*)&misuses[_i]);
  expect_misuse(&child, misuses[_i].cause);
  EXPECT(data->written == 0 && data->reduced == 0 && data->single == 0 && data->real == 0);
}
