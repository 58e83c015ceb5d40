/* Table 3.2 of the ReduxSTM thesis: two open transactions touch one location, and then commit one
 * after the other. Every engine must give the serial result; the table says who must not abort. */
#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("conflict table", "interleavings");

typedef enum access { R, W, RDX, OTHER_RDX } access;

typedef struct cell {
  access earlier, later;
  bool may_abort;
  engine_trait spared_by;
} cell;

static const cell table[] = {
    {R, R, .spared_by = WRITERS_PASS_READERS},
    {R, W, .spared_by = CONFLICTS_ONLY_ON_READS},
    {R, RDX, .spared_by = CONFLICTS_ONLY_ON_READS},
    {W, R, .may_abort = true},
    {W, W, .spared_by = CONFLICTS_ONLY_ON_READS},
    {W, RDX, .spared_by = CONFLICTS_ONLY_ON_READS},
    {RDX, R, .may_abort = true},
    {RDX, W, .spared_by = CONFLICTS_ONLY_ON_READS},
    {RDX, RDX, .spared_by = REDUCTIONS_COMMUTE},
    {RDX, OTHER_RDX, .may_abort = true},
};

/* Thread 0 is the earlier transaction. */
typedef struct outcome {
  _Alignas(64) long x;
  _Alignas(64) long seen[2];
} outcome;

typedef struct meeting {
  outcome actual;
  access accesses[2];
  bool is_ordered;
  bool is_forced;
  int first_to_access;
  test_flag accessed[2], earlier_committed;
} meeting;

enum { INITIAL = 100 };
static const long operands[2] = {7, 3};

static outcome serial_outcome(const access accesses[2], int first) {
  outcome result = {.x = INITIAL};
  for (int turn = 0; turn < 2; turn++) {
    const int id = first ^ turn;
    if (accesses[id] == R) result.seen[id] = result.x;
    if (accesses[id] == W) result.x = operands[id];
    if (accesses[id] == RDX) result.x += operands[id];
    if (accesses[id] == OTHER_RDX) result.x *= operands[id];
  }
  return result;
}

static bool is_serial(const meeting* state, int first) {
  const outcome expected = serial_outcome(state->accesses, first);
  return state->actual.x == expected.x && state->actual.seen[0] == expected.seen[0] &&
         state->actual.seen[1] == expected.seen[1];
}

static void meet(const test_thread* self) {
  meeting* state = self->shared;
  const int id = self->id;
  const access how = state->accesses[id];
  if (state->is_ordered) {
    TM_BEGIN_ORD(id + 1);
  } else {
    TM_BEGIN();
  }
  if (id != state->first_to_access) await_flag_if(state->is_forced, &state->accessed[!id]);
  const long seen = how == R ? TM_READ(state->actual.x) : 0;
  if (how == W) TM_WRITE(state->actual.x, operands[id]);
  if (how == RDX) TM_RDX(state->actual.x, operands[id], TM_ADD);
  if (how == OTHER_RDX) TM_RDX(state->actual.x, operands[id], TM_MUL);
  raise_flag(&state->accessed[id]);
  if (id == 0) await_flag_if(state->is_forced, &state->accessed[1]);
  if (id == 1 && !state->is_ordered) await_flag_if(state->is_forced, &state->earlier_committed);
  TM_END();
  if (id == 0) raise_flag(&state->earlier_committed);
  state->actual.seen[id] = seen;
}

static void check_cell(const cell* entry, bool is_ordered, int first_to_access) {
  /* Order comes free only to engines built on it. */
  const bool is_spared = !entry->may_abort && engine_has(entry->spared_by) &&
                         (!is_ordered || engine_has(REDUCTIONS_COMMUTE));
  meeting state = {.actual.x = INITIAL,
                   .accesses = {entry->earlier, entry->later},
                   .is_ordered = is_ordered,
                   .is_forced = is_spared,
                   .first_to_access = first_to_access};
  const uint64_t aborts_before = tm_stat("aborts");
  TM_ORDER_RESET(1);
  run_threads(2, meet, &state);
  const bool order_is_known = is_ordered || is_spared;
  EXPECT_THAT(is_serial(&state, 0) || (!order_is_known && is_serial(&state, 1)),
              "ordered %d, thread %d first: x is %ld, reads gave %ld and %ld", is_ordered,
              first_to_access, state.actual.x, state.actual.seen[0], state.actual.seen[1]);
  EXPECT_THAT(!is_spared || tm_stat("aborts") == aborts_before,
              "ordered %d, thread %d first: a needless abort", is_ordered, first_to_access);
}

LOOP_TEST(with_explicit_order, LENGTH_OF(table)) {
  check_cell(&table[_i], true, 0);
  check_cell(&table[_i], true, 1);
}

LOOP_TEST(with_implicit_order, LENGTH_OF(table)) {
  check_cell(&table[_i], false, 0);
  check_cell(&table[_i], false, 1);
}
