/* Every operator on every type gives what the sequential loop gives. */
#include <complex.h>
#include <math.h>
#include <stdlib.h>

#include "viewing.h"

TEST_CASE("operators", "semantics");

enum { THREADS = 3, TOUCHES = 40 };

#define ADD(x, v) ((x) + (v))
#define MUL(x, v) ((x) * (v))
#define MIN(x, v) ((v) < (x) ? (v) : (x))
#define MAX(x, v) ((v) > (x) ? (v) : (x))
#define AND(x, v) ((x) & (v))
#define OR(x, v) ((x) | (v))
#define XOR(x, v) ((x) ^ (v))
#define BOTH(x, v) ((x) && (v))

static int count;

/* Small operands of both signs, so that nothing rounds. */
#define OPERATOR_TEST(name, type, op, apply)                                                 \
  static void name##_on(type* cells, int id) {                                               \
    for (long k = 0; k < TOUCHES; k++) {                                                     \
      type* cell = &cells[count - 1 - k * (count / TOUCHES)];                                \
      *cell = (type)apply(*cell, (type)((k + id) % 7 - 3));                                  \
    }                                                                                        \
  }                                                                                          \
  static void name##_thread(const test_thread* self) {                                       \
    name##_on(TM_VIEW((type*)self->shared), self->id);                                       \
  }                                                                                          \
  static void name(void) {                                                                   \
    type* cells = calloc(2L * (unsigned)count, sizeof(type));                                \
    type* wanted = cells + count;                                                            \
    for (long i = 0; i < count; i++) cells[i] = wanted[i] = (type)(i % 5 - 2);               \
    TM_SPLIT(cells, count, op);                                                              \
    run_plain_threads(THREADS, name##_thread, cells);                                        \
    TM_MERGE(cells);                                                                         \
    for (int id = 0; id < THREADS; id++) name##_on(wanted, id);                              \
    for (long i = 0; i < count; i++) EXPECT_THAT(cells[i] == wanted[i], #name " at %ld", i); \
    free(cells);                                                                             \
  }

#define EACH_ORDERED(X, name, type) \
  X(name##_add, type, TM_ADD, ADD)  \
  X(name##_mul, type, TM_MUL, MUL)  \
  X(name##_min, type, TM_MIN, MIN)  \
  X(name##_max, type, TM_MAX, MAX)
#define EACH_BITWISE(X, name, type) \
  X(name##_and, type, TM_AND, AND)  \
  X(name##_or, type, TM_OR, OR)     \
  X(name##_xor, type, TM_XOR, XOR)
#define EACH(X)                      \
  EACH_ORDERED(X, i8, int8_t)        \
  EACH_ORDERED(X, u8, uint8_t)       \
  EACH_ORDERED(X, i16, int16_t)      \
  EACH_ORDERED(X, i32, int32_t)      \
  EACH_ORDERED(X, i64, int64_t)      \
  EACH_ORDERED(X, u64, uint64_t)     \
  EACH_ORDERED(X, f32, float)        \
  EACH_ORDERED(X, f64, double)       \
  EACH_BITWISE(X, i16, int16_t)      \
  EACH_BITWISE(X, flag, bool)        \
  X(flag_add, bool, TM_ADD, OR)      \
  X(flag_mul, bool, TM_MUL, BOTH)    \
  X(flag_min, bool, TM_MIN, MIN)     \
  X(flag_max, bool, TM_MAX, MAX)     \
  X(c32, float complex, TM_ADD, ADD) \
  X(c64, double complex, TM_ADD, ADD)

EACH(OPERATOR_TEST)

#define CALL(name, type, op, apply) name();

/* In one process, so that a view is offered to splits with other identities. */
LOOP_TEST(each_matches_the_sequential_loop, 2) {
  count = _i == 0 ? 1001 : 140001;
  EACH(CALL)
}

static void add_to_second(const test_thread* self) { TM_VIEW((double*)self->shared)[1] += 1; }

TEST(an_untouched_negative_zero_stays) {
  double cells[3] = {-0.0, -0.0, 0.0};
  TM_SPLIT(cells, 3, TM_ADD);
  run_plain_threads(2, add_to_second, cells);
  TM_MERGE(cells);
  EXPECT(signbit(cells[0]) && cells[1] == 2 && !signbit(cells[2]));
}

static float complex cube[3][4][5];

static void add_to_corner(const test_thread* self) {
  TM_VIEW(cube)[2][3][4] += I;
  TM_VIEW(cube[1])[0][0] += 1;
  TM_VIEW((int(*)[self->count])self->shared)[6][self->id] += 5;
}

TEST(arrays_may_have_any_rank) {
  const int width = THREADS;
  int(*rows)[width] = calloc(7, sizeof *rows);
  TM_SPLIT(cube, 3, TM_ADD);
  TM_SPLIT(rows, 7, TM_ADD);
  run_plain_threads(THREADS, add_to_corner, rows);
  TM_MERGE(rows);
  TM_MERGE(cube);
  EXPECT(cube[2][3][4] == THREADS * I && cube[1][0][0] == THREADS && rows[6][width - 1] == 5);
  free(rows);
}

/* ---- The program's own operator ---- */

static long words; /* in an element: a sum, a minimum, and then sums up to the last */

static void combine_words(void* into, const void* from) {
  long* to = into;
  const long* other = from;
  for (long w = 0; w < words; w++) to[w] = w == 1 ? MIN(to[w], other[w]) : to[w] + other[w];
}

/* Of most elements it touches only one end, which may be all that lies in its page. */
static void touch_ends(long* cells, int id) {
  for (long i = id; i < count; i += 1 + i % 301) {
    cells[i * words + (i % 2 == 0 ? 0 : words - 1)] += i;
    if (i % 5 == 0) cells[i * words + 1] = MIN(cells[i * words + 1], -id);
  }
}

static void touch_own_ends(const test_thread* self) {
  touch_ends(TM_VIEW((long*)self->shared), self->id);
}

LOOP_TEST(elements_need_not_divide_a_page, 2 * 4) {
  static const long element_words[] = {3, 5, 513, 1400};
  static long identity[1400];
  words = element_words[_i / 2];
  identity[1] = _i % 2 == 0 ? 0 : 99;
  count = (int)(300000 / words);
  long* cells = calloc(2 * words * count, sizeof(long));
  long* wanted = cells + count * words;
  for (int step = 0; step < 2; step++) {
    tm_split_with(cells, count, words * sizeof(long), identity, combine_words);
    run_plain_threads(THREADS, touch_own_ends, cells);
    TM_MERGE(cells);
    for (int id = 0; id < THREADS; id++) touch_ends(wanted, id);
    EXPECT(memcmp(cells, wanted, count * words * sizeof(long)) == 0);
  }
  free(cells);
}

typedef struct least {
  double value;
  long where;
} least;

static void keep_least(void* into, const void* from) {
  if (((const least*)from)->value < ((least*)into)->value) *(least*)into = *(const least*)from;
}

static void offer(const test_thread* self) {
  const least own = {abs(self->id - 1), self->id};
  keep_least(&TM_VIEW((least(*)[2])self->shared)[1][1], &own);
}

TEST(the_identity_is_copied) {
  least best[2][2] = {{{7, 7}, {7, 7}}, {{7, 7}, {7, 7}}};
  least none = {INFINITY, -1};
  TM_SPLIT_WITH(best, 2, &none, keep_least);
  none.value = -1;
  run_plain_threads(THREADS, offer, best);
  TM_MERGE(best);
  EXPECT(best[1][1].where == 1 && best[0][0].where == 7);
}
