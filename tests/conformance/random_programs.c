/* Seeded random programs of ordered transactions. Memory, and every value that a committed
 * transaction read, must equal a sequential model's, bit for bit. */
#include <stdlib.h>

#include <tm/tm.h>

#include "scalars.h"
#include "support/suite.h"

TEST_CASE("random programs", "contended");

enum { MAX_STEPS = 12, MAX_DEPTH = 2, TRANSACTIONS = 160, GROUPS = 4 };

/* Variables of every type, packed so that most share a word. */
static const int group_types[] = {F64, F32, F32, I32, F32, I64, U64, I8,
                                  U8,  I16, U32, U16, U16, F32, F64};
enum { GROUP_VARIABLES = LENGTH_OF(group_types), VARIABLES = GROUPS * GROUP_VARIABLES };

static _Alignas(64) unsigned char memory[GROUPS * 64];
static unsigned char* addresses[VARIABLES];

static const scalar_type* type_of(int variable) {
  return &scalar_types[group_types[variable % GROUP_VARIABLES]];
}

/* ---- The model: the definition of reductions, with no concurrency ---- */

typedef struct model_variable {
  uint64_t value;
  uint64_t pending;
  int op; /* 0 if nothing is pending */
} model_variable;

typedef struct model {
  model_variable variables[VARIABLES];
} model;

static uint64_t model_read(model* state, int variable) {
  model_variable* x = &state->variables[variable];
  if (x->op) *x = (model_variable){.value = type_of(variable)->apply(x->value, x->pending, x->op)};
  return x->value;
}

static void model_reduce(model* state, int variable, uint64_t operand, int op) {
  model_variable* x = &state->variables[variable];
  if (x->op != op) model_read(state, variable);
  x->pending = x->op ? type_of(variable)->apply(x->pending, operand, op) : operand;
  x->op = op;
}

/* ---- One interpreter for both: it runs on the model if there is one, else on libtm ---- */

typedef struct program {
  uint64_t seed;
  int variables; /* fewer means more conflicts */
  uint64_t digests[TRANSACTIONS];
} program;

typedef struct interpreter {
  const program* code;
  model* model;
  uint64_t random;
  uint64_t digest; /* of every value read; later operands depend on it */
  int variable;
} interpreter;

static uint64_t pick(interpreter* run, uint64_t choices) {
  return next_random(&run->random) % choices;
}

static void step_read(interpreter* run, bool as_bytes) {
  uint64_t bits = 0;
  if (run->model) {
    bits = model_read(run->model, run->variable);
  } else if (as_bytes) {
    tm_read_bytes(&bits, addresses[run->variable], type_of(run->variable)->size);
  } else {
    bits = type_of(run->variable)->read(addresses[run->variable]);
  }
  bits ^= run->digest;
  run->digest = next_random(&bits);
}

static uint64_t pick_operand(interpreter* run) {
  return type_of(run->variable)->from_random(next_random(&run->random) ^ run->digest);
}

static void step_write(interpreter* run, bool as_bytes) {
  const uint64_t bits = pick_operand(run);
  if (run->model) {
    run->model->variables[run->variable] = (model_variable){.value = bits};
  } else if (as_bytes) {
    tm_write_bytes(addresses[run->variable], &bits, type_of(run->variable)->size);
  } else {
    type_of(run->variable)->write(addresses[run->variable], bits);
  }
}

static void step_reduce(interpreter* run) {
  const char* operators = operators_of(type_of(run->variable));
  const int op = pick(run, 2) ? TM_ADD : operators[pick(run, strlen(operators))];
  const uint64_t operand = pick_operand(run);
  if (run->model) {
    model_reduce(run->model, run->variable, operand, op);
  } else {
    type_of(run->variable)->reduce(addresses[run->variable], operand, op);
  }
}

static void run_steps(interpreter* run, int depth);

/* What a cancelled block read stays in the digest, so it must have been right too. */
static void step_try(interpreter* run, int depth, bool cancels) {
  if (run->model) {
    const model before = *run->model;
    run_steps(run, depth + 1);
    if (cancels) *run->model = before;
  } else if (TM_TRY()) {
    run_steps(run, depth + 1);
    if (cancels) TM_CANCEL();
    TM_END();
  }
}

static void run_steps(interpreter* run, int depth) {
  for (uint64_t steps = pick(run, MAX_STEPS >> depth); steps > 0; steps--) {
    /* Staying on or beside a variable is what makes accesses interact. */
    const uint64_t distance = pick(run, 3) ? pick(run, 2) : pick(run, VARIABLES);
    run->variable = (int)((run->variable ^ distance) % run->code->variables);
    const uint64_t choice = pick(run, 16);
    if (choice < 3) {
      step_read(run, choice == 0);
    } else if (choice < 6) {
      step_write(run, choice == 3);
    } else if (choice < 14 || depth == MAX_DEPTH) {
      step_reduce(run);
    } else {
      step_try(run, depth, choice == 14);
    }
  }
}

__attribute__((noinline)) static uint64_t run_transaction(const program* code, model* state,
                                                          int index) {
  interpreter run = {.code = code, .model = state, .random = code->seed * TRANSACTIONS + index};
  run.variable = (int)pick(&run, code->variables);
  run_steps(&run, 0);
  return run.digest;
}

static void run_share(const test_thread* self) {
  program* code = self->shared;
  for (int index = self->id; index < TRANSACTIONS; index += self->count) {
    volatile int attempts = 0;
    TM_BEGIN_ORD(index + 1, index % 7 == 0);
    if (index % 31 == 30) TM_IRREVOCABLE();
    const uint64_t digest = run_transaction(code, NULL, index);
    if (index % 31 == 5 && ++attempts == 1) TM_RESTART();
    TM_END();
    code->digests[index] = digest;
  }
}

static void check_program(uint64_t seed, int threads) {
  program code = {.seed = seed, .variables = seed % 2 ? VARIABLES : GROUP_VARIABLES};
  model state = {0};
  uint64_t random = seed;
  unsigned char* next = memory;
  for (int i = 0; i < VARIABLES; next += type_of(i++)->size) {
    addresses[i] = next;
    state.variables[i].value = type_of(i)->from_random(next_random(&random));
    memcpy(next, &state.variables[i].value, type_of(i)->size);
  }

  TM_ORDER_RESET(1);
  run_threads(threads, run_share, &code);

  for (int index = 0; index < TRANSACTIONS; index++) {
    EXPECT_THAT(run_transaction(&code, &state, index) == code.digests[index],
                "LIBTM_TEST_SEED=%lu: position %d read other values", seed, index + 1);
    for (int i = 0; i < VARIABLES; i++) model_read(&state, i);
  }
  for (int i = 0; i < VARIABLES; i++) {
    EXPECT_THAT(memcmp(addresses[i], &state.variables[i].value, type_of(i)->size) == 0,
                "LIBTM_TEST_SEED=%lu: variable %d (%s) differs", seed, i, type_of(i)->name);
  }
}

THREADS_TEST(an_ordered_run_equals_the_sequential_run) {
  for (long i = 0; i < scaled(10); i++) check_program(test_seed() + i, threads);
}
